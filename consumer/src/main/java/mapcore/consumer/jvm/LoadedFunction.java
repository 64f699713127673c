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
import java.util.function.Function;
import java.util.stream.BaseStream;
import mapcore.common.Fault;
import mapcore.common.function.Program;
import mapcore.common.jvm.Captures;
import mapcore.common.jvm.Classes;
import mapcore.common.jvm.EntryPoint;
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
  private @Nullable Object receiver;

  LoadedFunction(Map<String, String> settings, Function<String, @Nullable Object> context)
      throws IOException, ReflectiveOperationException {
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
    loader.initialize(Fields.of(requireNonNull(settings.get("init")).getBytes(UTF_8)).values());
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

  /** Gives a lambda its captured values afresh, whatever an earlier call did to them. */
  void renew() throws IOException, ClassNotFoundException {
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
                ValueReader.exact(
                    point, perPatch ? List.class : classes.named(lambda.pointType()), classes)
              };
    } catch (Fault e) {
      throw Fault.badInput("the point does not fit the function", e);
    }
    Object result = entry.method().invoke(receiver, arguments);
    if (perPatch) {
      result = asList(result);
    }
    try {
      return lambda == null
          ? ValueWriter.plain(result)
          : ValueWriter.exact(result, perPatch ? Object.class : classes.named(lambda.resultType()));
    } catch (Fault e) {
      throw Fault.badInput("the result cannot be returned", e);
    }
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
