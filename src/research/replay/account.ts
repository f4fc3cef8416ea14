import { inOrders } from '../../models/core/model.js';

/** Money is price times units of the asset. */
export interface AccountSummary {
  /** The change in cash plus position at the mid: `spreadEarned` + `positionProfit` − `fees`. */
  readonly profit: number;
  /** What fills earned against the mid that stood just before them. */
  readonly spreadEarned: number;
  /** What the position gained as the mid moved. */
  readonly positionProfit: number;
  readonly fees: number;
  /** The deepest fall of the profit from an earlier peak. */
  readonly maxDrawdown: number;
  /** Units bought plus units sold. */
  readonly volume: number;
  /** The mean and root mean square are over trading time. */
  readonly inventory: { final: number; mean: number; rms: number; min: number; max: number };
}

/** A dealer's position and profit, marked at the mid. */
export class Account {
  inventory: number;
  mid = Number.NaN;
  private spreadEarned = 0;
  private positionProfit = 0;
  private fees = 0;
  private volume = 0;
  /** The highest and lowest that the profit has been. */
  peak = 0;
  trough = 0;
  private maxDrawdown = 0;
  private min: number;
  private max: number;
  private seconds = 0;
  private inventorySeconds = 0;
  private squaredSeconds = 0;
  private readonly orderSize: number;

  constructor(inventory: number, orderSize: number) {
    this.inventory = inventory;
    this.min = inventory;
    this.max = inventory;
    this.orderSize = orderSize;
  }

  get profit(): number {
    return this.spreadEarned + this.positionProfit - this.fees;
  }

  hold(seconds: number): void {
    this.seconds += seconds;
    this.inventorySeconds += this.inventory * seconds;
    this.squaredSeconds += this.inventory * this.inventory * seconds;
  }

  mark(mid: number): void {
    if (mid === this.mid) return;
    if (!Number.isNaN(this.mid)) this.positionProfit += this.inventory * (mid - this.mid);
    this.mid = mid;
    this.trackDrawdown();
  }

  /** `quantity` is negative for a sale, and `fee` is in money. */
  trade(price: number, quantity: number, fee: number): void {
    // Sums of sizes such as 0.1 drift off the whole numbers of orders that limits are set at.
    const orders = inOrders(this.inventory + quantity, this.orderSize);
    this.inventory = Number.isInteger(orders) ? orders * this.orderSize : this.inventory + quantity;
    this.spreadEarned += quantity * (this.mid - price);
    this.fees += fee;
    this.volume += Math.abs(quantity);
    this.min = Math.min(this.min, this.inventory);
    this.max = Math.max(this.max, this.inventory);
    this.trackDrawdown();
  }

  summary(): AccountSummary {
    const { profit, spreadEarned, positionProfit, fees, maxDrawdown, volume, min, max } = this;
    const mean = this.inventorySeconds / this.seconds;
    const rms = Math.sqrt(this.squaredSeconds / this.seconds);
    const inventory = { final: this.inventory, mean, rms, min, max };
    return { profit, spreadEarned, positionProfit, fees, maxDrawdown, volume, inventory };
  }

  private trackDrawdown(): void {
    const { profit } = this;
    this.peak = Math.max(this.peak, profit);
    this.trough = Math.min(this.trough, profit);
    this.maxDrawdown = Math.max(this.maxDrawdown, this.peak - profit);
  }
}
