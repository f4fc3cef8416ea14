// Gets a quote, a large batch and an error's details. Usage: client [HOST:PORT]
#include <grpcpp/grpcpp.h>

#include <chrono>
#include <cstdlib>
#include <iostream>

#include "volquote/v1/quote.grpc.pb.h"

using namespace volquote::v1;

// Each call needs a context of its own.
struct Call : grpc::ClientContext {
  Call() {
    set_deadline(std::chrono::system_clock::now() + std::chrono::minutes(1));
    if (const char* key = std::getenv("VOLQUOTE_API_KEY")) AddMetadata("authorization", std::string("Bearer ") + key);
  }
};

QuoteRequest request(double inventory, double tickSize) {
  QuoteRequest request;
  request.set_preset("paper");
  request.mutable_venue()->set_tick_size(tickSize);
  State* state = request.mutable_state();
  state->set_mid_price(100);
  state->set_variance(4);
  state->set_inventory(inventory);
  state->set_time(0);
  return request;
}

void check(const grpc::Status& status) {
  if (status.ok()) return;
  std::cerr << status.error_message() << "\n";
  std::exit(1);
}

int main(int argc, char** argv) {
  grpc::ChannelArguments arguments;
  // A batch with ladders can pass the default limit of 4 MiB.
  arguments.SetMaxReceiveMessageSize(64 << 20);
  const char* address = argc > 1 ? argv[1] : "127.0.0.1:50051";
  auto quotes = QuoteService::NewStub(grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));

  Quote quote;
  for (double inventory : {0, 50}) {
    Call call;
    check(quotes->GetQuote(&call, request(inventory, 0.05), &quote));
    // An absent side must not be quoted. Read without this check, its price would be 0.
    const LegQuote& leg = quote.stock();
    if (leg.has_bid()) std::cout << "quote " << leg.bid().price();
    else std::cout << "quote none";
    if (leg.has_ask()) std::cout << " " << leg.ask().price() << "\n";
    else std::cout << " none\n";
  }

  QuoteRequest ladder = request(0, 0);
  ladder.mutable_venue()->clear_tick_size();
  ladder.mutable_venue()->set_levels(40);
  BatchGetQuotesRequest batch;
  for (int i = 0; i < 2000; i++) *batch.add_requests() = ladder;
  BatchGetQuotesResponse ladders;
  Call large;
  check(quotes->BatchGetQuotes(&large, batch, &ladders));
  std::cout << "batch " << ladders.results_size() << " ladders, " << (ladders.ByteSizeLong() >> 20) << " MiB\n";

  Call refused;
  if (quotes->GetQuote(&refused, request(0, -1), &quote).ok()) return 1;
  for (const auto& [name, bytes] : refused.GetServerTrailingMetadata()) {
    ErrorDetail detail;
    if (name != "volquote-error-bin" || !detail.ParseFromArray(bytes.data(), bytes.size())) continue;
    std::cout << "reason " << detail.reason() << "\nfield " << detail.field_violations(0).field() << "\n";
  }
}
