package io.leafchain.h2.plan;

/** A table that has a planner. */
public interface PlannedTable {
  TablePlanner getPlanner();
}
