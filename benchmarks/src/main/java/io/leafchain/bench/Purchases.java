package io.leafchain.bench;

/** The rows of the purchase table. As with {@link Items}, every value is a function of the id. */
final class Purchases {
  /** The statuses of 90%, 7%, 3% and 0.01% of the rows. */
  static final String SHIPPED = "shipped";

  static final String OPEN = "open";
  static final String RETURNED = "returned";
  static final String HELD = "held";

  /** The exclusive upper bounds of the uniformly distributed order times and totals. */
  static final long TIME_BOUND = Items.CODE_BOUND;

  static final int TOTAL_BOUND = 1 << 30;

  private Purchases() {}

  static int getCustomerId(long id) {
    return (int) Items.getQuantity(id);
  }

  static String getStatus(long id) {
    int bucket = Math.floorMod(Items.mixBits(~id), 10_000);
    return bucket == 0 ? HELD : bucket < 300 ? RETURNED : bucket < 1000 ? OPEN : SHIPPED;
  }

  static long getOrderTime(long id) {
    return Items.getCode(id);
  }

  static String getEmail(long id) {
    return Items.getName(id).replace(' ', '.') + "@example.org";
  }

  static String getPhone(long id) {
    return "+" + Items.getStamp(id);
  }

  static int getTotal(long id) {
    return Math.floorMod(Items.mixBits(Items.mixBits(id)), TOTAL_BOUND);
  }
}
