package io.leafchain.cli.tree;

import io.leafchain.cli.tree.TreeSnapshot.Node;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Renders trees as one SVG image, with the frames stacked vertically. All lengths are pixels. */
final class SvgRenderer {
  private static final int MARGIN = 20;
  private static final int CHAR_WIDTH = 9;
  private static final int CELL_PADDING = 16;
  private static final int PAGE_HEIGHT = 30;
  private static final int LEVEL_HEIGHT = 80;
  private static final int LINE_HEIGHT = 20;
  private static final int LINKED_PAGE_GAP = 36;
  private static final int UNLINKED_PAGE_GAP = 14;

  private static final String STYLE =
      """
      <style>
      text { font: 14px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #1f2933 }
      .key { text-anchor: middle }
      .title { font-weight: bold }
      .entries { fill: #e3f4e1; stroke: #2f6b3a }
      .separators { fill: #eef1f6; stroke: #52606d }
      .edge { stroke: #7b8794 }
      .divider { stroke: #9aa5b1 }
      .chain { stroke: #c2410c; stroke-width: 1.5; marker-end: url(#arrow) }
      </style>
      <marker id="arrow" markerWidth="6" markerHeight="6" refX="5" refY="3" orient="auto">
      <path d="M0 0L6 3L0 6z" fill="#c2410c"/>
      </marker>
      <rect width="100%" height="100%" fill="white"/>
      """;

  /** A node with the width of its subtree. */
  private record LayoutNode(Node node, List<LayoutNode> children, int childrenWidth, int width) {}

  private record Box(int left, int right, int top) {}

  private final KeyLabels keys;
  private final TreeKind kind;
  private final int gap;
  private final StringBuilder body = new StringBuilder();
  private int width;
  private int bottom;

  SvgRenderer(KeyLabels keys, TreeKind kind) {
    this.keys = keys;
    this.kind = kind;
    this.gap = kind.hasLinkedLeaves() ? LINKED_PAGE_GAP : UNLINKED_PAGE_GAP;
  }

  void render(List<Frame> frames, PrintWriter out) {
    frames.forEach(this::renderFrame);
    out.printf(
        Locale.ROOT,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\""
            + " viewBox=\"0 0 %1$d %2$d\" role=\"img\">\n<title>%s</title>\n%s%s</svg>\n",
        width + 2 * MARGIN,
        bottom + MARGIN,
        kind,
        STYLE,
        body);
  }

  private void renderFrame(Frame frame) {
    bottom += MARGIN;
    for (int i = 0; i < frame.caption().size(); i++) {
      renderCaptionLine(i == 0 ? "title" : "note", frame.caption().get(i));
    }
    if (frame.snapshot().getHeight() == 0) {
      renderCaptionLine("note", "(empty)");
      return;
    }
    bottom += frame.caption().isEmpty() ? 0 : LINE_HEIGHT / 2;
    LayoutNode root = computeLayout(frame.snapshot().buildRoot());
    List<Box> leaves = new ArrayList<>();
    renderSubtree(root, MARGIN, bottom, leaves);
    if (kind.hasLinkedLeaves()) {
      renderLeafLinks(leaves);
    }
    width = Math.max(width, root.width());
    bottom += (frame.snapshot().getHeight() - 1) * LEVEL_HEIGHT + PAGE_HEIGHT;
  }

  private void renderCaptionLine(String cssClass, String line) {
    bottom += LINE_HEIGHT;
    renderText(cssClass, MARGIN, bottom - 6, line);
    width = Math.max(width, getTextWidth(line));
  }

  private LayoutNode computeLayout(Node node) {
    List<LayoutNode> children = new ArrayList<>();
    int childrenWidth = -gap;
    for (Node child : node.children()) {
      LayoutNode layout = computeLayout(child);
      children.add(layout);
      childrenWidth += layout.width() + gap;
    }
    return new LayoutNode(
        node, children, childrenWidth, Math.max(getPageWidth(node), childrenWidth));
  }

  /** Renders a subtree, with its root centred in the area that starts at {@code left}. */
  private void renderSubtree(LayoutNode layout, int left, int top, List<Box> leaves) {
    Node node = layout.node();
    int pageWidth = getPageWidth(node);
    int x = left + (layout.width() - pageWidth) / 2;
    boolean isLeaf = node.children().isEmpty();
    appendElement(
        "<rect class=\"%s\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"4\"/>",
        isLeaf || !kind.hasLinkedLeaves() ? "entries" : "separators",
        x,
        top,
        pageWidth,
        PAGE_HEIGHT);
    if (isLeaf) {
      leaves.add(new Box(x, x + pageWidth, top));
    }
    int childLeft = left + (layout.width() - layout.childrenWidth()) / 2;
    for (int i = 0; i <= node.keys().size(); i++) {
      if (!isLeaf) {
        LayoutNode child = layout.children().get(i);
        if (!child.node().isAbsent()) {
          renderLine(
              "edge", x, top + PAGE_HEIGHT, childLeft + child.width() / 2, top + LEVEL_HEIGHT);
          renderSubtree(child, childLeft, top + LEVEL_HEIGHT, leaves);
        }
        childLeft += child.width() + gap;
      }
      if (i < node.keys().size()) {
        int key = node.keys().get(i);
        if (i > 0) {
          renderLine("divider", x, top, x, top + PAGE_HEIGHT);
        }
        renderText("key", x + getCellWidth(key) / 2, top + PAGE_HEIGHT / 2 + 5, keys.getLabel(key));
        x += getCellWidth(key);
      }
    }
  }

  private void renderLeafLinks(List<Box> leaves) {
    for (int i = 1; i < leaves.size(); i++) {
      int startX = leaves.get(i - 1).right() + 2;
      int endX = leaves.get(i).left() - 2;
      int centerY = leaves.get(i).top() + PAGE_HEIGHT / 2;
      renderLine("chain", startX, centerY - 6, endX, centerY - 6);
      renderLine("chain", endX, centerY + 6, startX, centerY + 6);
    }
  }

  private int getPageWidth(Node node) {
    return Math.max(PAGE_HEIGHT, node.keys().stream().mapToInt(this::getCellWidth).sum());
  }

  private int getCellWidth(int key) {
    return Math.max(PAGE_HEIGHT, getTextWidth(keys.getLabel(key)) + CELL_PADDING);
  }

  /** East Asian characters and emoji take two columns. */
  private static int getTextWidth(String text) {
    return text.codePoints().map(c -> c >= 0x1100 ? 2 : 1).sum() * CHAR_WIDTH;
  }

  private void renderLine(String cssClass, int x1, int y1, int x2, int y2) {
    appendElement(
        "<line class=\"%s\" x1=\"%d\" y1=\"%d\" x2=\"%d\" y2=\"%d\"/>", cssClass, x1, y1, x2, y2);
  }

  private void renderText(String cssClass, int x, int y, String text) {
    String escaped = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    appendElement("<text class=\"%s\" x=\"%d\" y=\"%d\">%s</text>", cssClass, x, y, escaped);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not a dependency of the command.
  private void appendElement(String format, Object... arguments) {
    body.append(String.format(Locale.ROOT, format, arguments)).append('\n');
  }
}
