package io.leafchain.cli.tree;

import static java.util.stream.Collectors.joining;

import io.leafchain.cli.tree.TreeSnapshot.Node;
import java.io.PrintWriter;
import java.util.List;
import java.util.function.Consumer;

/** Renders trees as plain text. */
final class TextRenderer {
  private final KeyLabels keys;
  private final PrintWriter out;

  TextRenderer(KeyLabels keys, PrintWriter out) {
    this.keys = keys;
    this.out = out;
  }

  /** One line per level, root first. */
  void renderLevels(List<Frame> frames) {
    renderFrames(
        frames,
        snapshot -> snapshot.levels().forEach(level -> out.println(keys.formatPages(level))));
  }

  /** One line per page, indented under its parent, and then the linked leaves. */
  void renderOutline(List<Frame> frames) {
    renderFrames(
        frames,
        snapshot -> {
          renderOutline(snapshot.buildRoot(), "", new StringBuilder());
          if (snapshot.kind().hasLinkedLeaves()) {
            out.println(
                snapshot.getLevelFromBottom(0).stream()
                    .map(keys::formatPage)
                    .collect(joining(" <-> ", "chain: ", "")));
          }
        });
  }

  private void renderOutline(Node node, String connector, StringBuilder indent) {
    out.println(connector + (node.isAbsent() ? "·" : keys.formatPage(node.keys())));
    for (int i = 0; i < node.children().size(); i++) {
      boolean isLast = i == node.children().size() - 1;
      int length = indent.length();
      out.print(indent);
      renderOutline(
          node.children().get(i),
          isLast ? "└── " : "├── ",
          indent.append(isLast ? "    " : "│   "));
      indent.setLength(length);
    }
  }

  private void renderFrames(List<Frame> frames, Consumer<TreeSnapshot> treeRenderer) {
    for (int i = 0; i < frames.size(); i++) {
      Frame frame = frames.get(i);
      if (i > 0) {
        out.println();
      }
      if (!frame.caption().isEmpty()) {
        out.println(String.join(System.lineSeparator() + "  ", frame.caption()));
      }
      if (frame.snapshot().getHeight() == 0) {
        out.println("[]");
      } else {
        treeRenderer.accept(frame.snapshot());
      }
    }
  }
}
