package mapcore.common.shell;

import java.util.Locale;

/** Finds slips of the keyboard. */
public final class Spelling {
  private Spelling() {}

  /** Whether {@code typed} is {@code known} but for case and a letter or two. */
  public static boolean resembles(String typed, String known) {
    int allowed = known.length() < 3 ? 0 : known.length() < 6 ? 1 : 2;
    return distance(typed.toLowerCase(Locale.ROOT), known.toLowerCase(Locale.ROOT)) <= allowed;
  }

  /** Letters inserted, deleted, replaced or swapped with a neighbour. */
  private static int distance(String a, String b) {
    int[][] edits = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int replace = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        edits[i][j] = Math.min(replace, 1 + Math.min(edits[i - 1][j], edits[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[a.length()][b.length()];
  }
}
