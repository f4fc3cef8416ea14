"""Feeds a day's files to volquote's stream and paper-trades the answers.

Usage: paper_trade.py PRESET TRADES QUOTES [URL]. The files are CSV, as `volquote sample-data` writes them.
"""

import csv
import heapq
import itertools
import json
import os
import sys
from collections import deque

import websocket

LATENCY = 10_000  # In microseconds, as the files' times are.


class PaperOrder:
    """One side's order at a make-believe venue. In a real system, your order gateway takes its place."""

    def __init__(self, sign):
        self.sign = sign  # 1 for the bid, -1 for the ask
        self.price = self.left = None  # what the venue holds
        self.sent = None  # the price last sent, which is what volquote calls resting
        self.on_the_way = deque()

    def obey(self, instruction, now):
        if instruction["action"] not in ("ORDER_ACTION_NONE", "ORDER_ACTION_KEEP"):
            self.sent = instruction.get("price")  # A cancellation has none.
            self.on_the_way.append((now + LATENCY, self.sent, instruction.get("size")))

    def arrive(self, now, book):
        while self.on_the_way and self.on_the_way[0][0] < now:
            _, self.price, self.left = self.on_the_way.popleft()
            if self.price is not None and self.is_reached_by(book):  # A post-only order is refused.
                self.price = None
                self.sent = self.sent if self.on_the_way else None

    def is_reached_by(self, book):
        return self.price >= book["ask"] if self.sign > 0 else self.price <= book["bid"]

    def fill(self, event):
        """The price and signed size that an event fills: a trade through the order, or a book that reaches it."""
        trade = event.get("trade")
        if self.price is None:
            return 0, 0
        if trade and trade["side"] != ("buy" if self.sign > 0 else "sell") and self.sign * (self.price - trade["price"]) > 0:
            size = min(self.left, trade["size"])
        elif not trade and self.is_reached_by(event["book"]):
            size = self.left
        else:
            return 0, 0
        price = self.price
        self.left -= size
        self.sent = self.price = price if self.left > 0 else None
        self.on_the_way.clear()
        return price, self.sign * size


def read_moments(trades_path, quotes_path):
    """Yields each time with its events: the trades first, then the last book."""
    with open(trades_path, newline="") as trades, open(quotes_path, newline="") as quotes:
        time_of = lambda row: int(row["timestamp"])
        rows = heapq.merge(csv.DictReader(trades), csv.DictReader(quotes), key=time_of)
        for now, group in itertools.groupby(rows, time_of):
            events, books = [], []
            for row in group:
                if "price" in row:
                    events.append({"trade": {"price": float(row["price"]), "size": float(row["size"]), "side": row["side"]}})
                else:
                    names = {"bid": "bid_price", "bidSize": "bid_size", "ask": "ask_price", "askSize": "ask_size"}
                    books = [{"book": {name: float(row[column]) for name, column in names.items()}}]
            yield now, [{"time": now / 1e6, **event} for event in events + books]


def main(preset, trades_path, quotes_path, url="ws://127.0.0.1:8080/v1/quotes:stream"):
    key = os.environ.get("VOLQUOTE_API_KEY")
    stream = websocket.create_connection(url, header=[f"Authorization: Bearer {key}"] if key else [], skip_utf8_validation=True)
    orders = {"bid": PaperOrder(1), "ask": PaperOrder(-1)}
    book, inventory, cash, volume = None, 0, 0, 0

    for now, events in read_moments(trades_path, quotes_path):
        for order in orders.values():
            order.arrive(now, book)
            for event in events:
                price, size = order.fill(event)
                inventory, cash, volume = inventory + size, cash - price * size, volume + abs(size)

        resting = {side: order.sent for side, order in orders.items() if order.sent is not None}
        stream.send(json.dumps({"preset": preset, "events": events, "inventory": inventory, "resting": resting}))
        answer = json.loads(stream.recv() or '{"error": {"message": "the service closed the stream"}}')
        if "error" in answer:  # A real system would cancel its orders here.
            sys.exit(answer["error"]["message"])
        for side, order in orders.items():
            order.obey(answer["orders"][side], now)
        if "state" in answer:  # It has the last valid book.
            book = {"bid": answer["state"]["bestBid"], "ask": answer["state"]["bestAsk"]}

    stream.close()
    profit = cash + (inventory * (book["bid"] + book["ask"]) / 2 if book else 0)
    print(f"profit {profit:.2f} before fees, volume {volume:g}, final position {inventory:g}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if 4 <= len(sys.argv) <= 5 else sys.exit(__doc__)
