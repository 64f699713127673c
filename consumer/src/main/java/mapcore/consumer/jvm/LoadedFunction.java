package mapcore.consumer.jvm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.BaseStream;
import java.util.stream.Collectors;
import mapcore.common.Caution;
import mapcore.common.Fault;
import mapcore.common.function.Program;
import mapcore.common.jvm.Captures;
import mapcore.common.jvm.Classes;
import mapcore.common.jvm.Defaults;
import mapcore.common.jvm.EntryPoint;
import mapcore.common.jvm.Statics;
import mapcore.common.jvm.ValueReader;
import mapcore.common.jvm.ValueWriter;
import mapcore.common.value.Fields;
import org.jspecify.annotations.Nullable;

/** The user's function, in a class loader of its own. */
final class LoadedFunction {
  private final Program.Java program;
  private final boolean spread;
  private final boolean perPatch;
  private final FunctionLoader loader;
  private final Classes classes;
  private final EntryPoint entry;
  private final Path code;
  private final Consumer<Caution> cautions;
  private @Nullable Object receiver;

  LoadedFunction(
      Map<String, String> settings,
      Function<String, @Nullable Object> context,
      Consumer<Caution> cautions)
      throws IOException, ReflectiveOperationException {
    this.cautions = cautions;
    program =
        (Program.Java)
            requireNonNull(
                ValueReader.plain(
                    requireNonNull(settings.get("function")).getBytes(UTF_8), Program.Java.class));
    spread = Boolean.parseBoolean(settings.get("spread"));
    perPatch = Boolean.parseBoolean(settings.get("perPatch"));
    code = Path.of(requireNonNull(settings.get("shipped")));
    loader = new FunctionLoader(program.classPath().stream().map(code::resolve).toList());
    classes = Classes.of(loader);
    Thread.currentThread().setContextClassLoader(loader);
    Field kernel = classes.named("mapcore.Context").getDeclaredField("kernel");
    kernel.setAccessible(true);
    kernel.set(null, context);
    initialize(Fields.of(requireNonNull(settings.get("init")).getBytes(UTF_8)).values());
    if (program.lambda() == null) {
      entry = EntryPoint.find(program.target(), spread, loader);
      receiver = entry.receiver();
    } else {
      Class<?> type = classes.named("mapcore.PointFunction");
      Method apply = type.getMethod("apply", Object.class);
      entry = new EntryPoint(type, apply);
      renew();
    }
  }

  /** Runs the init code, and then takes what the function reads of the master's JVM. */
  private void initialize(Collection<String> init)
      throws IOException, ReflectiveOperationException {
    Path file = code.resolve(Statics.FILE);
    if (!Files.exists(file)) {
      loader.initialize(init);
      return;
    }
    Adoption adoption = new Adoption(Statics.fromJson(Files.readAllBytes(file)), loader, cautions);
    List<Defaults> atStart = adoption.defaults();
    loader.initialize(init);
    if (program.lambda() != null) {
      // It may set properties or the locale, as it has in the master.
      Class.forName(program.target(), true, loader);
    }
    adoption.takeFields(!init.isEmpty());
    adoption.compareDefaults(atStart);
  }

  /** Gives a lambda its captured values afresh, whatever an earlier call did to them. */
  void renew() throws IOException, ReflectiveOperationException {
    Program.Java.Lambda lambda = program.lambda();
    if (lambda != null) {
      receiver = Captures.read(Files.readAllBytes(code.resolve(lambda.file())), loader);
    }
  }

  /** The result for a point, or with {@code --per-patch} the list of results for a list. */
  byte[] apply(byte[] point) throws ReflectiveOperationException {
    Program.Java.Lambda lambda = program.lambda();
    @Nullable Object[] arguments;
    try {
      arguments =
          lambda == null
              ? entry.arguments(point, spread)
              : new @Nullable Object[] {
                perPatch
                    ? ValueReader.exactEach(point, classes)
                    : ValueReader.exact(point, classes.named(lambda.pointType()), classes)
              };
    } catch (Fault e) {
      throw Fault.badInput("the point does not fit the function", e);
    }
    Object result = entry.method().invoke(receiver, arguments);
    if (perPatch) {
      result = asList(result);
    }
    try {
      if (lambda == null) {
        return ValueWriter.plain(result, cautions);
      }
      return perPatch && result instanceof List<?> results
          ? exactEach(results)
          : exact(result, perPatch ? Object.class : classes.named(lambda.resultType()));
    } catch (Fault e) {
      throw Fault.badInput("the result cannot be returned", e);
    }
  }

  private byte[] exact(@Nullable Object result, Class<?> declared) {
    return ValueWriter.exact(result, declared, kind -> {}, cautions);
  }

  /** The consumer takes the list apart, so no result may refer to an object in another. */
  private byte[] exactEach(List<?> results) {
    return results.stream()
        .map(result -> new String(exact(result, Object.class), UTF_8))
        .collect(Collectors.joining(",", "[", "]"))
        .getBytes(UTF_8);
  }

  private static @Nullable Object asList(@Nullable Object results) {
    Iterator<?> items =
        results instanceof Collection<?> all
            ? all.iterator()
            : results instanceof BaseStream<?, ?> stream ? stream.iterator() : null;
    if (items == null) {
      return results;
    }
    List<Object> list = new ArrayList<>();
    items.forEachRemaining(list::add);
    return list;
  }
}
