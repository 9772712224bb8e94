package io.leafchain.h2.lifecycle;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class UnsafeOpenCheckScriptTest {
  @Test
  void lengthConstantEqualsStatementCount() {
    assertThat(UnsafeOpenCheckScript.STATEMENTS).hasSize(UnsafeOpenCheckScript.STATEMENT_COUNT);
  }
}
