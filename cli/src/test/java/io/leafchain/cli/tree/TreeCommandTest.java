package io.leafchain.cli.tree;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

class TreeCommandTest {
  private static final String LETTERS = "A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,S,T";

  private static CommandRun runTree(String arguments) {
    return CommandRun.execute((Object[]) ("tree " + arguments).split(" ", -1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "22,57,41,59,54 | [54] / [22 41] [57 59]",
        "22,57,41,59,54,33,75,124,62 | [54 62] / [22 33 41] [57 59] [75 124]",
        LETTERS + " | [I] / [C F] [L O] / [A B] [D E] [G H] [J K] [M N] [P Q S T]",
        LETTERS + ",R | [I] / [C F] [L O R] / [A B] [D E] [G H] [J K] [M N] [P Q] [S T]",
        LETTERS + " --delete C | [F I L O] / [A B D E] [G H] [J K] [M N] [P Q S T]",
        "-1,10,9.5,1e2 | [-1 9.5 10 1e2]",
        "10,9,x | [10 9 x]",
        "1 --delete 1 | []",
      })
  void printsLevels(String keys, String expectedLevels) {
    assertThat(runTree("--kind btree --order 5 --format levels --insert " + keys))
        .isEqualTo(new CommandRun(0, expectedLevels.replace(" / ", "\n") + "\n", ""));
  }

  @Test
  void outputMatchesManualExamples() throws IOException {
    String manual = Files.readString(Path.of("../docs/core.md")).replace("\r\n", "\n");
    Pattern examplePattern = Pattern.compile("\\$ leafchain tree (.*)\n([^$`]*)");
    assertThat(examplePattern.matcher(manual).results())
        .isNotEmpty()
        .allSatisfy(
            example -> assertThat(runTree(example.group(1)).stdout()).isEqualTo(example.group(2)));
  }

  @Test
  void rendersBinaryTreeWithPlaceholdersForNullChildren() {
    assertThat(runTree("--kind bst --insert 5,2,9,3,7").stdout())
        .isEqualTo(
            """
            [5]
            ├── [2]
            │   ├── ·
            │   └── [3]
            └── [9]
                ├── [7]
                └── ·
            """);
  }

  @Test
  void reportsEachSplitRedistributionAndMerge() {
    assertThat(getStructuralChanges("--kind btree --insert " + LETTERS + " --delete C"))
        .contains("split [A B C D] -> [A B] [D E]", "new root [I]")
        .endsWith(
            "merge [A B] [D E] -> [A B D E]",
            "merge [C F] [L O] -> [F I L O]",
            "the root [I] gives way to its only child");
    assertThat(getStructuralChanges("--kind bstar --insert 1,2,3,4,5,6,7,8,9 --delete 4,5"))
        .startsWith(
            "split [1 2 3 4] -> [1 2] [3 4 5]",
            "new root [3]",
            "share [1 2] [3 4 5 6] -> [1 2 3] [4 5 6 7]");
    assertThat(getStructuralChanges("--kind bplus --insert 1,2,3,4,5 --delete 1"))
        .endsWith("borrow [1 2] [3 4 5] -> [2 3] [4 5]");
  }

  private static List<String> getStructuralChanges(String arguments) {
    return runTree("--steps --format levels " + arguments)
        .stdout()
        .lines()
        .filter(line -> line.startsWith("  "))
        .map(String::strip)
        .toList();
  }

  /** Inserting and then deleting all keys must perform one merge for each split. */
  @ParameterizedTest
  @ValueSource(strings = {"btree", "bplus", "bstar"})
  void splitAndMergeCountsMatchPageCount(String kind) {
    for (int order = 3; order <= 6; order++) {
      String options =
          "--kind " + kind + " --order " + order + " --insert " + generateShuffledKeys(120, 1);
      List<String> changes =
          getStructuralChanges(options + " --delete " + generateShuffledKeys(120, 2));
      List<String> levels = runTree("--format levels " + options).stdout().lines().toList();
      long pageCount = String.join("", levels).chars().filter(c -> c == '[').count();
      for (String operation : List.of("split", "merge")) {
        assertThat(changes.stream().filter(line -> line.startsWith(operation)).count())
            .isEqualTo(pageCount - levels.size());
      }
    }
  }

  private static String generateShuffledKeys(int keyCount, int seed) {
    List<Integer> keys = new ArrayList<>(IntStream.range(0, keyCount).boxed().toList());
    Collections.shuffle(keys, new Random(seed));
    return keys.stream().map(String::valueOf).collect(joining(","));
  }

  @Test
  void svgRendersLeafChainAndEscapesKeys() throws Exception {
    Document svg = renderSvg("--kind bplus --order 3 --insert <b>,&amp;,\"q\",]]>,Ж");
    assertThat(findElementsByClass(svg, "key"))
        .extracting(Element::getTextContent)
        .contains("<b>", "&amp;", "\"q\"", "]]>", "Ж");
    assertThat(findElementsByClass(svg, "chain"))
        .hasSize(2 * (findElementsByClass(svg, "entries").size() - 1))
        .isNotEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void rendersTreeWithMaximumKeyCount(TreeKind kind) throws Exception {
    String keys = IntStream.range(0, 2000).mapToObj(String::valueOf).collect(joining(","));
    Document svg = renderSvg("--kind " + kind + " --insert " + keys);
    assertThat(findElementsByClass(svg, "key").stream().map(Element::getTextContent).distinct())
        .hasSize(2000);
    assertThat(findElementsByClass(svg, "chain").isEmpty()).isNotEqualTo(kind.hasLinkedLeaves());
    assertThat(runTree("--kind " + kind + " --insert " + keys).stdout()).contains("1999]");
  }

  private static Document renderSvg(String arguments) throws Exception {
    String text = runTree("--format svg " + arguments).stdout();
    return DocumentBuilderFactory.newDefaultInstance()
        .newDocumentBuilder()
        .parse(new InputSource(new StringReader(text)));
  }

  private static List<Element> findElementsByClass(Document svg, String className) {
    NodeList elements = svg.getElementsByTagName("*");
    return IntStream.range(0, elements.getLength())
        .mapToObj(i -> (Element) elements.item(i))
        .filter(element -> element.getAttribute("class").equals(className))
        .toList();
  }

  @Test
  void reportsDuplicateAndMissingKeyAndContinues() {
    assertThat(runTree("--format levels --insert 1,2,1.0 --delete 3"))
        .isEqualTo(
            new CommandRun(
                0,
                "[1 2]\n",
                "leafchain: insert 1.0: already there\nleafchain: delete 3: not there\n"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--kind btree | give keys to draw",
        "--insert 1,,2 | a key is empty",
        "--insert a\bb | unprintable character U+0008",
        "--order 2 --insert 1 | --order is from 3 to 500, not 2",
        "--kind avl --insert 1 | avl",
        "--measure --insert 1 | --insert does not go with --measure",
        "--measure --keys 2000000 | --keys is from",
        "--keys 9000 --insert 1 | --keys needs --measure",
      })
  void rejectsInvalidArguments(String arguments, String expectedMessage) {
    CommandRun run = runTree(arguments);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.stdout()).isEmpty();
    assertThat(run.stderr()).contains(expectedMessage);
  }

  @Test
  void rejectsKeyCountAboveLimit() {
    assertThat(runTree("--steps --insert " + generateShuffledKeys(501, 1)).stderr())
        .contains("up to 500 keys");
    assertThat(runTree("--insert " + generateShuffledKeys(2001, 1)).stderr())
        .contains("up to 2000 keys");
  }
}
