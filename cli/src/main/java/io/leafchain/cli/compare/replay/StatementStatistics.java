package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.ExplainAnalyze;
import io.leafchain.cli.compare.trace.ParsedStatement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Totals for one normalized statement in one iteration. Engine index 0 is the baseline, and 1 is
 * the candidate.
 */
public final class StatementStatistics {
  /** The plan and row count of one execution on one engine. */
  public record PlanSample(ExplainAnalyze plan, long rowCount) {}

  private static final int MAX_NOTES = 3;

  private final String key;
  private final ParsedStatement firstStatement;
  private final Set<String> notes = new LinkedHashSet<>();
  private final List<PlanSample> samples = new ArrayList<>();
  private final Set<String> referencedIndexes = new HashSet<>();
  private final long[] nanosByEngine = new long[2];
  private long executionCount;
  private long failureCount;
  private boolean resultsMatch = true;
  private boolean nondeterministic;
  private boolean hasSingleText = true;

  StatementStatistics(String key, ParsedStatement firstStatement) {
    this.key = key;
    this.firstStatement = firstStatement;
  }

  /** The key that identifies the same statement in other iterations. */
  public String getKey() {
    return key;
  }

  /** The first statement. */
  public ParsedStatement getFirstStatement() {
    return firstStatement;
  }

  /** The statements' text, with {@code ?} for the literals if those vary. */
  public String getText() {
    return hasSingleText ? firstStatement.text() : key;
  }

  /** The number of successful executions. */
  public long getExecutionCount() {
    return executionCount;
  }

  public long getFailureCount() {
    return failureCount;
  }

  public long getNanos(int engineIndex) {
    return nanosByEngine[engineIndex];
  }

  public boolean hasMatchingResults() {
    return resultsMatch;
  }

  /** Whether the results or the writes depend on random values or the clock. */
  public boolean isNondeterministic() {
    return nondeterministic;
  }

  public List<String> getNotes() {
    return List.copyOf(notes);
  }

  /** The latest sample of each engine, or none if the statement has no plan. */
  public List<PlanSample> getSamples() {
    return samples;
  }

  /** Every index that a sampled plan on engine 1 scanned, or listed as an alternative. */
  public Set<String> getReferencedIndexes() {
    return referencedIndexes;
  }

  void recordExecution(ParsedStatement statement, long baselineNanos, long candidateNanos) {
    executionCount++;
    nanosByEngine[0] += baselineNanos;
    nanosByEngine[1] += candidateNanos;
    hasSingleText = hasSingleText && statement.text().equals(firstStatement.text());
  }

  /**
   * Plans change as tables grow, so they are sampled at the 1st, 2nd, 4th, 8th execution and so on.
   */
  boolean needsSample() {
    return firstStatement.hasPlan() && Long.bitCount(executionCount) == 1;
  }

  void recordSamples(PlanSample baseline, PlanSample candidate) {
    samples.clear();
    samples.addAll(List.of(baseline, candidate));
    referencedIndexes.addAll(candidate.plan.getReferencedIndexes());
  }

  void recordFailure(String note) {
    if (failureCount++ == 0) {
      notes.add(note);
    }
  }

  void markNondeterministic() {
    nondeterministic = true;
  }

  void addNote(String note) {
    if (notes.size() < MAX_NOTES) {
      notes.add(note);
    }
  }

  void recordMismatch(String note) {
    if (resultsMatch) {
      notes.add("MISMATCH " + note);
    }
    resultsMatch = false;
  }
}
