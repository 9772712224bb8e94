package io.leafchain.cli.tree;

import io.leafchain.cli.terminal.UserError;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code leafchain tree}. */
@Command(
    name = "tree",
    description = "Draw a tree of the B-tree family, or compare the kinds.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  leafchain tree --kind bplus --order 4 --insert 1,2,3,4,5,6 --steps",
      "  leafchain tree --measure"
    })
public final class TreeCommand implements Runnable {
  private static final int DEFAULT_ORDER = 5;
  private static final List<Integer> MEASURED_ORDERS = List.of(10, 100, 200);
  private static final int MAX_RENDERED_KEYS = 2000;
  private static final int MAX_STEPS = 500;

  enum Format {
    TEXT,
    LEVELS,
    SVG
  }

  @Spec
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  private CommandSpec spec;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      description = "bst, btree, bplus or bstar (default).")
  private TreeKind kind = TreeKind.BSTAR;

  @Option(
      names = "--order",
      paramLabel = "M",
      description =
          "At most M children and M - 1 keys a page, from 3 to 500. The default is 5, or with"
              + " --measure 10, 100 and 200.")
  private @Nullable Integer order;

  @Option(
      names = "--insert",
      paramLabel = "K,K,...",
      description = "Keys to insert, in order. They are numbers if all of them are, else text.")
  private List<String> insertLists = new ArrayList<>();

  @Option(names = "--delete", paramLabel = "K,...", description = "Keys to delete afterwards.")
  private List<String> deleteLists = new ArrayList<>();

  @Option(names = "--format", paramLabel = "FORMAT", description = "text (default), levels or svg.")
  private Format format = Format.TEXT;

  @Option(names = "--steps", description = "Show every step, with each split, borrow and merge.")
  private boolean showSteps;

  @Option(names = "--measure", description = "Compare the four kinds on sorted and random keys.")
  private boolean measure;

  @Option(
      names = "--keys",
      paramLabel = "N",
      description = "How many keys --measure inserts, from 5,000 to 1,000,000 (default 100,000).")
  private int keyCount = 100_000;

  TreeCommand() {}

  @Override
  public void run() {
    if (order != null && (measure || kind != TreeKind.BST) && (order < 3 || order > 500)) {
      throw new UserError("--order is from 3 to 500, not " + order);
    }
    PrintWriter out = spec.commandLine().getOut();
    if (measure) {
      rejectOptions(
          "does not go with --measure", "--kind", "--insert", "--delete", "--format", "--steps");
      if (keyCount < 5000 || keyCount > 1_000_000) {
        throw new UserError("--keys is from 5,000 to 1,000,000, not " + keyCount);
      }
      MeasurementTable.print(order == null ? MEASURED_ORDERS : List.of(order), keyCount, out);
    } else {
      rejectOptions("needs --measure", "--keys");
      renderTree(splitKeyLists(insertLists), splitKeyLists(deleteLists), out);
    }
  }

  private void rejectOptions(String reason, String... options) {
    for (String option : options) {
      if (spec.commandLine().getParseResult().hasMatchedOption(option)) {
        throw new UserError(option + " " + reason);
      }
    }
  }

  /** Picocli's built-in splitting would interpret quotes in a key as syntax. */
  private static List<String> splitKeyLists(List<String> lists) {
    return lists.stream().flatMap(list -> Stream.of(list.split(",", -1))).toList();
  }

  private void renderTree(List<String> inserts, List<String> deletes, PrintWriter out) {
    if (inserts.isEmpty()) {
      throw new UserError("give keys to draw, as in --insert 22,57,41, or ask for --measure");
    }
    List<String> allKeys = Stream.concat(inserts.stream(), deletes.stream()).toList();
    int maxKeys = showSteps ? MAX_STEPS : MAX_RENDERED_KEYS;
    if (allKeys.size() > maxKeys) {
      String subject = showSteps ? "--steps" : "a drawing";
      throw new UserError(subject + " takes up to " + maxKeys + " keys, not " + allKeys.size());
    }
    KeyLabels keys = new KeyLabels(allKeys);
    List<Frame> frames = applyOperations(allKeys, inserts.size(), keys);
    runWithLargeStack(() -> {
      switch (format) {
        case TEXT -> new TextRenderer(keys, out).renderOutline(frames);
        case LEVELS -> new TextRenderer(keys, out).renderLevels(frames);
        case SVG -> new SvgRenderer(keys, kind).render(frames, out);
      }
    });
  }

  /**
   * Rendering recurses once per level, and a binary tree of sorted keys has a level for each key.
   */
  private static void runWithLargeStack(Runnable renderAction) {
    try {
      CompletableFuture.runAsync(
              renderAction,
              task -> new Thread(null, task, "drawing", 16_384L * MAX_RENDERED_KEYS).start())
          .join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException failure ? failure : e;
    }
  }

  /** Inserts the first {@code insertCount} of {@code inputKeys}, and deletes the rest. */
  private List<Frame> applyOperations(List<String> inputKeys, int insertCount, KeyLabels keys) {
    TreeAdapter tree = TreeAdapter.of(kind, order == null ? DEFAULT_ORDER : order);
    List<Frame> frames = new ArrayList<>();
    TreeSnapshot before = tree.createSnapshot();
    for (int i = 0; i < inputKeys.size(); i++) {
      boolean isInsert = i < insertCount;
      int key = keys.getRank(inputKeys.get(i));
      String title = (isInsert ? "insert " : "delete ") + inputKeys.get(i).strip();
      if (!(isInsert ? tree.insert(key) : tree.delete(key))) {
        title += isInsert ? ": already there" : ": not there";
        spec.commandLine().getErr().println("leafchain: " + title);
      }
      if (showSteps) {
        TreeSnapshot after = tree.createSnapshot();
        List<String> caption = new ArrayList<>(List.of(title));
        caption.addAll(TreeDiff.describeChanges(before, after, isInsert, keys));
        frames.add(new Frame(caption, after));
        before = after;
      }
    }
    return showSteps ? frames : List.of(new Frame(List.of(), tree.createSnapshot()));
  }
}
