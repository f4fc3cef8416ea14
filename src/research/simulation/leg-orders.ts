import { fillAllowed, type OrderFlow } from '../../models/core/model.js';
import { type Leg, newLeg, newOrders, type WithholdReason } from '../../quoting/venue/leg.js';
import { placeOrders } from '../../quoting/venue/place-orders.js';
import { feePerUnit, placeableSize, type VenueRules } from '../../quoting/venue/venue-rules.js';

/** One leg's rules. They speak of units of the asset, so they need the order size that the unit model has lost. */
export interface LegVenue {
  readonly rules: VenueRules;
  readonly orderSize: number;
}

function byRule(reason: WithholdReason | undefined): number {
  return Number(reason !== undefined && reason !== 'inventory_limit');
}

/** What the dealer shows on one leg: the policy's quotes within the position limit, and under the venue's rules if any. */
export class LegOrders {
  /** Distances from the mid; Infinity for a side that is not shown. */
  bid = Infinity;
  ask = Infinity;
  /** What a fill now pays for each unit. */
  fee = 0;
  /** How many of the two sides a venue rule withholds. */
  withheld = 0;
  /** One fill, in orders: less than 1 where it is rounded down to whole lots. */
  readonly size: number;
  private readonly leg: Leg;
  private readonly orders = newOrders();

  constructor(
    private readonly flow: OrderFlow,
    private readonly venue: LegVenue | undefined,
    isOption: boolean,
  ) {
    const z = venue?.orderSize ?? 1;
    this.size = venue ? placeableSize(venue.rules, z) / z : 1;
    this.leg = { ...newLeg({ arrivalDecay: flow.arrivalDecay, inventoryLimit: flow.inventoryLimit * z }, z), isOption };
  }

  /** `inventory` is in orders from the target, and `doubts` are the guards' objections to the state. */
  post(mid: number, inventory: number, bid: number, ask: number, doubts: number): void {
    const { venue, leg, orders } = this;
    if (venue === undefined || (bid === Infinity && ask === Infinity)) {
      this.bid = fillAllowed(inventory, 1, this.flow.inventoryLimit) ? bid : Infinity;
      this.ask = fillAllowed(inventory, -1, this.flow.inventoryLimit) ? ask : Infinity;
      return;
    }
    const { rules } = venue;
    leg.mid = mid;
    leg.inventory = inventory * venue.orderSize;
    leg.doubts = doubts;
    if (rules.postOnly && rules.grid !== undefined) {
      // The model has no book, so post-only meets the tightest one that holds the mid.
      leg.bestBid = rules.grid.floor(mid);
      leg.bestAsk = rules.grid.next(leg.bestBid);
    }
    placeOrders(rules, leg, bid, ask, orders);
    this.bid = mid - orders.bid;
    this.ask = orders.ask - mid;
    this.fee = feePerUnit(rules, mid);
    this.withheld = byRule(orders.bidReason) + byRule(orders.askReason);
  }
}
