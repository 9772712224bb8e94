package io.leafchain.cli.compare.trace;

import java.util.List;
import java.util.OptionalLong;

/**
 * One execution of a statement.
 *
 * @param sessionId identifies the application's connection
 * @param parameters each as an SQL literal
 * @param rowCount the number of rows that it returned or modified in the application, if known
 * @param lineNumber its line number in the trace, or its 1-based position in a statement list
 */
public record StatementExecution(
    int sessionId,
    ParsedStatement sql,
    List<String> parameters,
    OptionalLong rowCount,
    long lineNumber) {}
