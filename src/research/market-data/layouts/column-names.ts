import type { FileKind } from '../bytes/unpack.js';
import { plainName } from '../cells/table.js';

// For each thing that a column can hold, its usual names without case or punctuation. The earliest name wins, which
// puts the exchange's clock before the receiver's, and the best quote before one exchange's. A role without names is
// given by a vendor, by the column's content or by the user.
const INSTRUMENT_NAMES = `symbol symroot sym ticker instrument pair productid instrumentname ric instid localsymbol
  optionsymbol rawsymbol symbolid securityid securitycode tscode windcode contractcode contractname contract isin
  security product market code 合约代码 证券代码`;

const COMMON_NAMES = {
  time: `tsevent transactiontime transacttime timestamp datetime dt timem timemsc time exchangetimestamp exchangetime
    exchts tradetime quotetime eventtime siptimestamp createdtime updatetime gmttime utctime timeg times ts t utc epoch
    unixtime seconds secondssincemidnight secondsaftermidnight msofday localtimestamp localtime localts tsrecv
    最后修改时间 成交时间 时间`,
  date: 'date tradedate day actionday tradingday dateg 交易日',
  milliseconds: 'updatemillisec millisec 最后修改毫秒',
  nanoseconds: 'timemnano nanoseconds',
  symbol: `${INSTRUMENT_NAMES} instrumentid`,
  symbolSuffix: 'symsuffix symbolsuffix',
  contract: INSTRUMENT_NAMES,
  expiry:
    'expiration expiry expirationdate expirydate expdate expirydt exdate maturity maturitydate contractmonth deliverymonth',
  strike: 'strike strikeprice strikepx strikeprc strikepr exerciseprice',
  right: 'right putcall callput optiontype optiontyp opttype optionright cpflag putorcall',
  exchange:
    'exchange ex exch exchangecode exchangeid venue publisherid mic marketcenter venueid venuename venuecode publisher ecn',
  action: 'action',
  eventType: 'eventtype ticktype type messagetype msgtype recordtype updatetype event kind',
  tickFlags: '',
  flagged: 'flagged suspicious trcorr tradecorrectionindicator corr correction',
};

const PRICE_NAMES = 'price tradeprice px lastprice last lastpx lasttradeprice lasttradedprice ltp 最新价 成交价';
// `amount` comes late, because beside a volume it is usually the money that changed hands.
const SIZE_NAMES = `size qty quantity tradevolume tradesize tradeqty lastsize lastqty lastvolume lastquantity
  lasttradedquantity ltq volume shares sz vol amount 成交量 数量`;

const TRADE_NAMES = {
  ...COMMON_NAMES,
  price: PRICE_NAMES,
  lastPrice: '',
  size: SIZE_NAMES,
  turnover: '',
  totalVolume: `totalvolume cumvolume cumulativevolume accvolume accumulatedvolume totalvolumetrade totalvol cumvol
    cumqty cumsize cumulativesize totalqty totalvolumetraded acctradevolume accvol acvol1 dayvolume volumetraded volumetradedtoday vtt`,
  side: 'side aggressorside aggressor takerside tradeside buysell direction tradedirection',
  makerSide: 'makerside',
  buyerIsMaker: 'isbuyermaker buyerismaker buyermaker',
  saleCondition:
    'trscond salecondition saleconditions salecond specialconditions conditions condition cond conditioncodes conditioncode tradecondition tradeconditions',
  tradeType: 'tradetype trdtype exectype executiontype',
  offBook: 'blocktradeid isblocktrade blocktrade isblock offbook isoffbook offexchange isoffexchange isauction iscross',
  tradeId:
    'tradeid aggtradeid trdmatchid execid matchid dealid transactionid tradeno executionid trdid tradenumber tradeseq matchnumber tid id',
};

function sideNames(words: string, endings: string): string {
  const stems = ['best', ''].flatMap((best) => words.split(' ').map((word) => best + word));
  return stems.flatMap((stem) => endings.split(' ').map((ending) => stem + ending.replace('-', ''))).join(' ');
}

const PRICE_ENDINGS = '- price px px00 price1 1 s0price price0 px1 p1';
const SIZE_ENDINGS = `size siz sz qty quantity amount volume vol sizeshares sz00 size1 volume1 vol1 s0amount size0 qty1 s1`;

const QUOTE_NAMES = {
  ...COMMON_NAMES,
  bid: `${sideNames('bid', PRICE_ENDINGS)} pricebid 申买价一`,
  ask: `${sideNames('ask ofr offer', PRICE_ENDINGS)} priceask 申卖价一`,
  bidSize: `${sideNames('bid', SIZE_ENDINGS)} sizebid 申买量一`,
  askSize: `${sideNames('ask ofr offer', SIZE_ENDINGS)} sizeask 申卖量一`,
  exchange: `${COMMON_NAMES.exchange} lp liquidityprovider mmid`,
  venue: '',
  price: PRICE_NAMES,
  size: SIZE_NAMES,
};

export type Role = keyof typeof TRADE_NAMES | keyof typeof QUOTE_NAMES;

function byRole(names: Record<string, string>): Map<Role, string[]> {
  return new Map(Object.entries(names).map(([role, list]) => [role as Role, list.match(/\S+/g) ?? []]));
}

export const USUAL_NAMES: Record<FileKind, Map<Role, string[]>> = {
  trades: byRole(TRADE_NAMES),
  quotes: byRole(QUOTE_NAMES),
};

const ALL_NAMES = new Set([...USUAL_NAMES.trades.values(), ...USUAL_NAMES.quotes.values()].flat());
/** A time column may be named with its unit or zone, as in `timestamp_ms` or `Time (UTC)`. */
const QUALIFIED_TIME = /^(timestamp|datetime|time|ts|epoch)(s|sec|seconds|ms|us|ns|utc|gmt)$/;

/** The name to look up: `Price (USD)` and `price/价格` are prices, and `time_ms` is a time. */
export function lookupName(name: string): string {
  const plain = plainName(name);
  if (ALL_NAMES.has(plain)) return plain;
  return plainName(name.replace(/\(.*\)$|\/\P{ASCII}.*$/u, '')).replace(QUALIFIED_TIME, '$1');
}

/** Whether a column with this name may as well hold a venue, a condition or a kind of product as an instrument. */
export function isVagueName(name: string | undefined): boolean {
  return /^(code|market|product|security|contract)$/.test(lookupName(name ?? ''));
}

export function isColumnName(name: string): boolean {
  return ALL_NAMES.has(lookupName(name));
}
