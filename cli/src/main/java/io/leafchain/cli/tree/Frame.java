package io.leafchain.cli.tree;

import java.util.List;

/** One rendered snapshot with an optional caption, whose first line is its title. */
record Frame(List<String> caption, TreeSnapshot snapshot) {}
