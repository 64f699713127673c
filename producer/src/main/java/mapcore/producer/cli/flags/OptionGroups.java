package mapcore.producer.cli.flags;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Puts a command's options under headings, by the class that declares them. Picocli's own groups
 * would do that only by changing how options are parsed.
 */
public final class OptionGroups {
  /** A list this short reads well without headings. */
  private static final int FEW = 12;

  private static final String OTHER = "Other options";

  private record Group(String heading, List<Class<?>> declarers) {
    Group(String heading, Class<?>... declarers) {
      this(heading, List.of(declarers));
    }
  }

  private static final List<Group> GROUPS =
      List.of(
          new Group("The function", FunctionFlags.class),
          new Group("A Wolfram Language function", WolframFlags.class),
          new Group("The points", PointFlags.class),
          new Group("The cores", CoreFlags.class, FleetFlags.class, KernelInitFlags.class),
          new Group("Reaching hosts", LaunchFlags.class),
          new Group("Free cores and seats", SearchFlags.class),
          new Group("Scheduling and failure", PolicyFlags.class),
          new Group("Output", OutputFlags.class, CallFlags.class),
          new Group("Messages", MessageFlags.class));

  private OptionGroups() {}

  /** The options that are not hidden, by heading, in the order to show them. */
  public static Map<String, List<OptionSpec>> of(CommandSpec command) {
    List<OptionSpec> shown = command.options().stream().filter(option -> !option.hidden()).toList();
    if (shown.size() <= FEW) {
      return Map.of("Options", shown);
    }
    Map<String, List<OptionSpec>> groups = new LinkedHashMap<>();
    List<OptionSpec> rest = new ArrayList<>(shown);
    for (Group group : GROUPS) {
      List<OptionSpec> own =
          group.declarers.stream()
              .flatMap(
                  declarer ->
                      shown.stream()
                          .filter(
                              option ->
                                  option.userObject() instanceof Field field
                                      && field.getDeclaringClass() == declarer))
              .toList();
      rest.removeAll(own);
      groups.put(group.heading, own);
    }
    groups.put(OTHER, rest);
    groups.values().removeIf(List::isEmpty);
    return groups;
  }

  /** The options' part of {@code --help}. */
  public static String render(Help help) {
    StringBuilder text = new StringBuilder();
    of(help.commandSpec())
        .forEach(
            (heading, options) ->
                text.append('\n')
                    .append(heading)
                    .append(":\n")
                    .append(help.optionListExcludingGroups(options)));
    // As the examples have it, a value follows its option after a space.
    return text.toString()
        .replaceAll("(?m)^((?:  \\S*-\\w\\S*,| {5}| ) \\S*?-[\\w-]+(?:\\e\\[[\\d;]*m)*)=", "$1 ");
  }
}
