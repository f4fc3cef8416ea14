import type { BookScales } from '../../../models/core/order-book.js';
import { aggressorOf, QueuePlace, SAME_LEVEL } from '../../../models/order-book/queue-place.js';
import type { Moments } from '../../replay/moments.js';
import { RestingOrder } from '../../replay/resting-order.js';
import { midOf } from '../../replay/trading-clock.js';

/** An order in the strict replay, beside the estimate of its place in the queue that the live call would make. */
export class TrackedOrder {
  readonly order: RestingOrder;
  readonly place: QueuePlace;
  private readonly moments: Moments;
  private readonly scales: BookScales;
  private readonly touch: Float64Array;
  private readonly shown: Float32Array;

  constructor(moments: Moments, sign: 1 | -1, scales: BookScales) {
    const { quotes } = moments.data;
    this.order = new RestingOrder(moments, sign, { fillRule: 'queue', tolerance: SAME_LEVEL * scales.tickSize });
    this.place = new QueuePlace(sign, scales);
    this.moments = moments;
    this.scales = scales;
    this.touch = sign > 0 ? quotes.bid : quotes.ask;
    this.shown = sign > 0 ? quotes.bidSize : quotes.askSize;
  }

  /** Takes both through one moment, and returns the size filled. */
  step(moment: number): number {
    const { order, place, touch, shown } = this;
    const { time, firstEvent, events, data } = this.moments;
    const filled = order.step(moment);
    const before = Math.max(moment - 1, 0);
    let book = this.moments.book[before];
    place.rest(order.sent, time[before], touch[book], shown[book]);
    if (Number.isNaN(order.sent)) return filled;
    place.advance(time[moment], touch[book], shown[book]);
    for (let i = firstEvent[moment]; i < firstEvent[moment + 1]; i++) {
      const event = events[i];
      if (event >= 0) {
        book = event;
        place.book(touch[book], shown[book]);
      } else {
        const { price, size, side } = data.trades;
        const aggressor = aggressorOf(side[~event], price[~event], midOf(data.quotes, book), this.scales.tickSize);
        place.trade(price[~event], size[~event], aggressor);
      }
    }
    return filled;
  }

  /** Sends what was decided at this moment; NaN cancels. */
  send(price: number, moment: number): void {
    this.order.send(price, this.scales.orderSize, this.moments.time[moment] + this.scales.latency);
  }
}
