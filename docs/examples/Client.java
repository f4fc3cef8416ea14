import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.MetadataUtils;
import java.util.Collections;
import java.util.concurrent.TimeUnit;
import volquote.v1.*;

/** Gets a quote, a large batch and an error's details. Usage: Client [HOST:PORT] */
public class Client {
  static QuoteRequest request(double inventory, Venue.Builder venue) {
    var state = State.newBuilder().setMidPrice(100).setVariance(4).setInventory(inventory).setTime(0);
    return QuoteRequest.newBuilder().setPreset("paper").setState(state).setVenue(venue).build();
  }

  public static void main(String[] args) throws Exception {
    ManagedChannel channel = ManagedChannelBuilder.forTarget(args.length > 0 ? args[0] : "127.0.0.1:50051")
        .usePlaintext()
        // A batch with ladders can pass the default limit of 4 MiB.
        .maxInboundMessageSize(64 << 20)
        .build();
    var headers = new Metadata();
    String key = System.getenv("VOLQUOTE_API_KEY");
    if (key != null) headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + key);
    var quotes = QuoteServiceGrpc.newBlockingStub(channel)
        .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers))
        .withDeadlineAfter(1, TimeUnit.MINUTES);

    for (double inventory : new double[] {0, 50}) {
      LegQuote leg = quotes.getQuote(request(inventory, Venue.newBuilder().setTickSize(0.05))).getStock();
      // An absent side must not be quoted. Read without this check, its price would be 0.
      Object bid = leg.hasBid() ? leg.getBid().getPrice() : "none";
      Object ask = leg.hasAsk() ? leg.getAsk().getPrice() : "none";
      System.out.println("quote " + bid + " " + ask);
    }

    var requests = Collections.nCopies(2000, request(0, Venue.newBuilder().setLevels(40)));
    var ladders = quotes.batchGetQuotes(BatchGetQuotesRequest.newBuilder().addAllRequests(requests).build());
    System.out.printf("batch %d ladders, %d MiB%n", ladders.getResultsCount(), ladders.getSerializedSize() >> 20);

    try {
      quotes.getQuote(request(0, Venue.newBuilder().setTickSize(-1)));
    } catch (StatusRuntimeException failure) {
      var trailer = Metadata.Key.of("volquote-error-bin", Metadata.BINARY_BYTE_MARSHALLER);
      var detail = ErrorDetail.parseFrom(failure.getTrailers().get(trailer));
      System.out.println("reason " + detail.getReason());
      System.out.println("field " + detail.getFieldViolations(0).getField());
    }
    channel.shutdown().awaitTermination(5, TimeUnit.SECONDS);
  }
}
