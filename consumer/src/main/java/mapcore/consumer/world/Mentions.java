package mapcore.consumer.world;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mapcore.common.Fault;
import mapcore.common.function.Definition;
import mapcore.common.function.Program;
import mapcore.common.function.Surroundings;
import mapcore.common.shell.Shell;
import mapcore.common.shell.Template;
import mapcore.common.shell.UserEnvironment;
import mapcore.common.value.Fields;
import mapcore.common.value.Json;
import mapcore.common.world.Look;
import mapcore.consumer.world.NamedFiles.Name;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/** The files that a function and its points can be seen to name before anything runs. */
final class Mentions {
  /** A longer text is no file's name, and a longer script is more likely data. */
  private static final int LONGEST_NAME = 1024;

  private static final int LONGEST_SCRIPT = 256 << 10;

  /** For a function, a plain word is more often a label than a file. */
  private static final Pattern LIKE_A_FILE =
      Pattern.compile(
          "(?s).*/.*[^/.].*|.*[^/.].*/|.*[^.]\\.\\d*\\p{L}[\\p{L}\\d]*(?<![\\d.][eE]\\d{1,3})");

  private static final Pattern SHELL_SCRIPT = Pattern.compile("#!.*\\b(ba|da|z|k)?sh\\b");

  private static final Pattern QUOTED = Pattern.compile("([\"'])([\\p{L}\\p{N}_./*+-]{1,1024})\\1");

  private final Definition definition;
  private final List<Name> fixed = new ArrayList<>();
  private final List<Name> templates = new ArrayList<>();

  /** For kernels that get these variables, beside the consumer's own. */
  Mentions(Definition definition, Map<String, String> variables) {
    this.definition = definition;
    if (definition.program() instanceof Program.Command command) {
      List<String> words = command.words();
      String line =
          words.size() == 1
              ? words.get(0).stripTrailing()
              : words.stream().map(Shell::quote).collect(Collectors.joining(" "));
      for (Name name : NamedFiles.in(isFixed(String.join(" ", words)) ? line + " {}" : line)) {
        (isFixed(name.look().name()) ? fixed : templates).add(name);
      }
      definition.init().forEach(code -> fixed.addAll(NamedFiles.in(code)));
      Map<String, String> environment = UserEnvironment.get();
      environment.putAll(variables);
      addSent(line, variables, environment, new HashSet<>());
    } else if (definition.program() instanceof Program.Custom custom) {
      fixed.addAll(NamedFiles.in(custom.command()));
      String script = custom.script();
      fixed.removeIf(
          name ->
              script != null && script.replaceAll("^['\"]|['\"]$", "").equals(name.look().name()));
    }
  }

  /**
   * Adds what is named by the exported functions that code calls, and by the variables sent for it.
   */
  private void addSent(
      String code, Map<String, String> sent, Map<String, String> environment, Set<String> read) {
    // A function may be called through bash -c or xargs, so any word counts.
    for (String word : code.split("[^\\w.:+@-]+", -1)) {
      if (read.add(word)) {
        String value = sent.getOrDefault(word, "");
        if (!Surroundings.isHostsOwn(word)
            && value.length() <= LONGEST_NAME
            && LIKE_A_FILE.matcher(value).matches()) {
          fixed.add(new Name(new Look(value, false, Look.Depth.TREE), false));
        }
        UserEnvironment.function(environment, word)
            .ifPresent(
                body -> {
                  fixed.addAll(NamedFiles.in(word + body));
                  addSent(body, sent, environment, read);
                });
      }
    }
  }

  private boolean isFixed(String text) {
    try {
      return Template.parse(text, definition.fields()).placeholders().isEmpty();
    } catch (Fault e) {
      return true;
    }
  }

  /** What every point's command names. */
  List<Name> fixed() {
    return fixed;
  }

  /** What a script names: in its words if it is for a shell, and else in its quoted texts. */
  static List<Name> inScript(Path file) {
    try {
      String text =
          Files.isRegularFile(file) && Files.size(file) <= LONGEST_SCRIPT
              ? new String(Files.readAllBytes(file), UTF_8)
              : "";
      return file.toString().endsWith(".sh") || SHELL_SCRIPT.matcher(text).lookingAt()
          ? NamedFiles.in(text)
          : inQuotes(text);
    } catch (IOException e) {
      return List.of();
    }
  }

  private static List<Name> inQuotes(String code) {
    return code.indexOf(0) >= 0
        ? List.of()
        : QUOTED
            .matcher(code.replaceAll("(?m)^\\s*#.*", ""))
            .results()
            .map(found -> found.group(2))
            .filter(LIKE_A_FILE.asMatchPredicate())
            .map(text -> new Name(new Look(text, text.contains("*"), Look.Depth.CONTENT), false))
            .toList();
  }

  /** What one point adds. */
  List<Name> of(byte[] point, long position, int core) {
    List<Name> names = new ArrayList<>();
    if (definition.program() instanceof Program.Command) {
      try {
        List<String> values = Fields.named(point, definition.fields());
        templates.forEach(template -> fill(template, values, position, core, names));
      } catch (Fault e) {
        // The kernel fails such a point.
      }
    } else if (hasText(point)) {
      addTexts(point, names);
    }
    names.removeIf(
        name -> name.look().name().length() > LONGEST_NAME || name.look().name().matches("[./]*"));
    return names;
  }

  private void fill(Name template, List<String> values, long position, int core, List<Name> names) {
    Look look = template.look();
    List<String> filled =
        look.name().equals("{}")
            ? values
            : List.of(
                Template.parse(look.name(), definition.fields())
                    .fill(
                        look.pattern() ? values.stream().map(Look::escape).toList() : values,
                        position,
                        core));
    filled.forEach(
        name ->
            names.add(new Name(new Look(name, look.pattern(), look.depth()), template.written())));
  }

  /** Spares points of numbers the parser. */
  private static boolean hasText(byte[] point) {
    boolean inside = false;
    for (byte b : point) {
      if (b == '\\' || (inside && (b == '.' || b == '/'))) {
        return true;
      }
      inside ^= b == '"';
    }
    return false;
  }

  private static void addTexts(byte[] point, List<Name> names) {
    try (JsonParser parser = Json.parser(point)) {
      for (JsonToken token = parser.nextToken();
          token != null && names.size() < Look.MOST_FILES;
          token = parser.nextToken()) {
        if (token == JsonToken.VALUE_STRING
            && parser.getStringLength() <= LONGEST_NAME
            && LIKE_A_FILE.matcher(parser.getString()).matches()) {
          names.add(new Name(new Look(parser.getString(), false, Look.Depth.TREE), false));
        }
      }
    }
  }
}
