package io.leafchain.cli.csv;

/** The order of day, month and year in a date such as 01/02/03. */
enum DateOrder {
  DMY,
  MDY,
  YMD
}
