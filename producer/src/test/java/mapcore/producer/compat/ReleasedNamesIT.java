package mapcore.producer.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Every name that a release made public is still there, and asks no more of its users. */
class ReleasedNamesIT extends AgainstReleases {
  /**
   * What a build gives its users, a line each, which may only grow; and what it asks of those who
   * use one of these, as "OFFER: DEMAND", which may only shrink.
   */
  private record Surface(Set<String> offers, Set<String> demands) {
    Surface() {
      this(new TreeSet<>(), new TreeSet<>());
    }

    void assertKeeps(Surface released) {
      assertThat(released.offers.stream().filter(offer -> !offers.contains(offer)))
          .as("released, and gone or changed")
          .isEmpty();
      assertThat(
              demands.stream()
                  .filter(demand -> released.offers.contains(demand.split(": ")[0]))
                  .filter(demand -> !released.demands.contains(demand)))
          .as("newly asked of the users of what was released")
          .isEmpty();
    }
  }

  @Test
  void everyPublicClassAndMemberOfTheLibraryKeepsItsSignature() throws Exception {
    Surface released = library(old);
    assertThat(released.offers())
        .contains("mapcore.MapCore static mapcore.MapCore open[]", "mapcore.Options new[]");
    library(today).assertKeeps(released);
  }

  @Test
  void everyCommandAndFlagKeepsItsArity() throws Exception {
    Surface released = parser(old);
    assertThat(released.offers())
        .contains("mapcore run --retries takes 1", "mapcore cores remove --drain takes 0");
    parser(today).assertKeeps(released);
  }

  @Test
  void everyPublicSymbolOfTheWolframPackageRemains() throws IOException {
    assertThat(symbols(old)).contains("AddCore::usage", "$CoreID::usage", "MapCore::nocore");
    assertThat(symbols(today)).containsAll(symbols(old));
  }

  /** A symbol is public if it is named before the private part; scripts name messages too. */
  private static List<String> symbols(Build build) throws IOException {
    String source = Files.readString(build.dist().resolve("share/mapcore/wolfram/MultiCore.m"));
    return Pattern.compile("(?m)^[$\\w]+::\\w+|BeginPackage\\[\"\\w+`\"")
        .matcher(source.substring(0, source.indexOf("Begin[\"`Private`\"]")))
        .results()
        .map(MatchResult::group)
        .toList();
  }

  private static Surface library(Build build) throws IOException, ClassNotFoundException {
    Surface surface = new Surface();
    try (URLClassLoader classes = build.classes();
        JarFile jar = new JarFile(build.jar().toFile())) {
      for (String entry : jar.stream().map(JarEntry::getName).toList()) {
        if (entry.matches("mapcore/[\\w$]+\\.class")) {
          Class<?> type = classes.loadClass(entry.replace(".class", "").replace('/', '.'));
          if (isVisible(type)) {
            describe(type, surface);
          }
        }
      }
    }
    return surface;
  }

  private static boolean isVisible(Class<?> type) {
    return type == null || (isVisible(type.getModifiers()) && isVisible(type.getEnclosingClass()));
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static void describe(Class<?> type, Surface surface) {
    String name = type.getName();
    surface.offers().add(name);
    surface
        .offers()
        .add(
            name
                + (type.isInterface() ? " interface" : " class")
                + bounds(type.getTypeParameters()));
    if (Modifier.isFinal(type.getModifiers()) || type.isSealed()) {
      surface.demands().add(name + ": has no subclass");
    }
    List<Member> members = new ArrayList<>(List.of(type.getDeclaredConstructors()));
    for (Class<?> above : lineage(type).filter(one -> one != Object.class).toList()) {
      if (isVisible(above)) {
        surface.offers().add(name + " is a " + above.getName());
      }
      members.addAll(List.of(above.getDeclaredMethods()));
      members.addAll(List.of(above.getDeclaredFields()));
    }
    for (Member member : members) {
      if (isVisible(member.getModifiers()) && !member.isSynthetic()) {
        String offer = name + " " + signature(member);
        surface.offers().add(offer);
        if (Modifier.isProtected(member.getModifiers())) {
          surface.demands().add(offer + ": only from a subclass");
        }
      }
    }
    Stream.of(type.getMethods())
        .filter(method -> Modifier.isAbstract(method.getModifiers()))
        .forEach(method -> surface.demands().add(name + ": implements " + signature(method)));
  }

  /** A type and all above it, since a member may move up without harm. */
  private static Stream<Class<?>> lineage(Class<?> type) {
    return Stream.concat(
        Stream.of(type),
        Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
            .flatMap(ReleasedNamesIT::lineage));
  }

  private static String signature(Member member) {
    String scope = Modifier.isStatic(member.getModifiers()) ? "static " : "";
    if (!(member instanceof Executable code)) {
      return scope + ((Field) member).getGenericType() + " " + member.getName();
    }
    return scope
        + bounds(code.getTypeParameters())
        + (code instanceof Method method
            ? method.getGenericReturnType().getTypeName() + " " + method.getName()
            : "new")
        + names(code.getGenericParameterTypes())
        + (code.isVarArgs() ? "..." : "")
        + (code.getExceptionTypes().length == 0
            ? ""
            : " throws " + names(code.getExceptionTypes()));
  }

  private static String bounds(TypeVariable<?>[] variables) {
    return Stream.of(variables)
        .map(variable -> "<" + variable + " extends " + names(variable.getBounds()) + ">")
        .reduce("", String::concat);
  }

  private static List<String> names(Type[] types) {
    return Stream.of(types).map(Type::getTypeName).toList();
  }

  private static Surface parser(Build build) throws IOException, ReflectiveOperationException {
    try (URLClassLoader classes = build.classes()) {
      Method parser =
          classes
              .loadClass("mapcore.producer.cli.Main")
              .getDeclaredMethod("commandLine", String.class);
      parser.setAccessible(true);
      Surface surface = new Surface();
      describe("mapcore", ((CommandLine) parser.invoke(null, "")).getCommandSpec(), surface);
      return surface;
    }
  }

  private static void describe(String command, CommandSpec spec, Surface surface) {
    surface.offers().add(command);
    for (OptionSpec option : spec.options()) {
      Stream.of(option.names()).forEach(name -> describe(command, name, option, surface));
    }
    spec.positionalParameters()
        .forEach(word -> describe(command, "word " + word.index(), word, surface));
    spec.subcommands()
        .forEach(
            (name, sub) -> {
              if (!name.startsWith("internal-")) {
                describe(command + " " + name, sub.getCommandSpec(), surface);
              }
            });
  }

  private static void describe(String command, String name, ArgSpec argument, Surface surface) {
    surface.offers().add(command + " " + name + " takes " + argument.arity());
    if (argument.isMultiValue()) {
      surface.offers().add(command + " " + name + " repeats");
    }
    if (argument.required()) {
      surface.demands().add(command + ": needs " + name);
    }
  }
}
