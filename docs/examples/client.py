"""Gets a quote, streams quotes and runs a job. Usage: client.py [HOST:PORT]"""

import os
import sys

import grpc
from volquote.v1 import error_pb2, job_pb2, job_pb2_grpc, model_pb2, quote_pb2, quote_pb2_grpc
from volquote.v1 import simulation_pb2, simulation_result_pb2

# A batch with ladders can pass the default limit of 4 MiB.
options = [("grpc.max_receive_message_length", 64 << 20)]
channel = grpc.insecure_channel(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051", options)
quotes = quote_pb2_grpc.QuoteServiceStub(channel)
jobs = job_pb2_grpc.JobServiceStub(channel)
key = os.environ.get("VOLQUOTE_API_KEY")
auth = [("authorization", f"Bearer {key}")] if key else []


def state(inventory):
    return model_pb2.State(mid_price=100, variance=4, inventory=inventory, time=0)


def request(inventory):
    return quote_pb2.QuoteRequest(preset="paper", state=state(inventory), venue=model_pb2.Venue(tick_size=0.05))


def price(leg, side):
    # An absent side must not be quoted. Read without this check, its price would be 0.
    return getattr(leg, side).price if leg.HasField(side) else None


quote = quotes.GetQuote(request(0), metadata=auth, timeout=5)
print("quote", price(quote.stock, "bid"), price(quote.stock, "ask"))

for result in quotes.StreamQuotes((request(q) for q in (1, float("nan"), 50)), metadata=auth):
    if result.HasField("error"):
        print("stream error:", result.error.message)
    else:
        print("stream", price(result.quote.stock, "bid"), price(result.quote.stock, "ask"))

try:
    quotes.GetQuote(quote_pb2.QuoteRequest(preset="paper"), metadata=auth)
except grpc.RpcError as failure:
    detail = error_pb2.ErrorDetail.FromString(dict(failure.trailing_metadata())["volquote-error-bin"])
    print(failure.code().name, [violation.field for violation in detail.field_violations])

simulation = simulation_pb2.SimulationRequest(
    preset="paper",
    state=state(0),
    strategies=[simulation_result_pb2.STRATEGY_CLOSED_FORM],
    scheme=simulation_pb2.SCHEME_PAPER,
    paths=100_000,
    seed=1,
)
job = jobs.CreateJob(job_pb2.CreateJobRequest(simulation=simulation), metadata=auth)
for job in jobs.WatchJob(job_pb2.WatchJobRequest(id=job.id), metadata=auth):
    print(f"{job.progress:.0%}", file=sys.stderr)
print(job_pb2.JobState.Name(job.state), f"mean profit {job.result.simulation.strategies[0].profit.mean:.2f}")
