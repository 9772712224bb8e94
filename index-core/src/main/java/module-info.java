/** A B+Tree over byte-string keys, in memory or on file. */
@SuppressWarnings("module") // the adapters are compiled after this module
module io.leafchain.core {
  requires static org.jspecify;

  exports io.leafchain.core.file;
  exports io.leafchain.core.key;
  exports io.leafchain.core.map;
  exports io.leafchain.core.reference;
  exports io.leafchain.core.store;
  exports io.leafchain.core.tree;
  exports io.leafchain.core.memory to
      io.leafchain.h2,
      io.leafchain.calcite;
  exports io.leafchain.core.plan.cost to
      io.leafchain.h2,
      io.leafchain.calcite;
  exports io.leafchain.core.plan.exec to
      io.leafchain.h2,
      io.leafchain.calcite;
  exports io.leafchain.core.plan.path to
      io.leafchain.h2,
      io.leafchain.calcite;
  exports io.leafchain.core.plan.range to
      io.leafchain.h2,
      io.leafchain.calcite;
  exports io.leafchain.core.plan.spec to
      io.leafchain.h2,
      io.leafchain.calcite;
}
