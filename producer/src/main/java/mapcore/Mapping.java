package mapcore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import mapcore.common.Caution;
import mapcore.common.jvm.ValueReader;
import mapcore.common.jvm.ValueWriter;
import mapcore.producer.function.Bundle;
import mapcore.producer.function.FunctionRequest;
import mapcore.producer.function.JavaCode;
import mapcore.producer.function.ResultClasses;
import mapcore.producer.function.Source;
import mapcore.producer.job.CoreChoice;
import mapcore.producer.job.Job;
import mapcore.producer.job.RunOptions;
import mapcore.producer.output.OutputChoice;
import mapcore.producer.points.PointReader;
import mapcore.producer.points.PointSource;
import mapcore.producer.run.Cautions;
import mapcore.producer.run.Policy;
import org.jspecify.annotations.Nullable;

/**
 * A function as a call needs it: how it is bundled, and how its points and results are written.
 *
 * @param bundler reads the function's files for a request
 * @param writePoint also tells what a point loses on the way
 */
record Mapping(
    Source source,
    List<String> init,
    boolean spread,
    boolean perPatch,
    Function<FunctionRequest, Bundle> bundler,
    BiFunction<@Nullable Object, Consumer<Caution>, byte[]> writePoint,
    Function<byte[], @Nullable Object> readPoint,
    Function<byte[], @Nullable Object> readResult) {

  static Mapping of(JavaCode.Packed function, boolean perPatch) {
    Class<?> pointType = perPatch ? Object.class : function.pointType();
    Class<?> resultType = perPatch ? Object.class : function.resultType();
    ResultClasses classes = function.classes();
    return new Mapping(
        function.source(),
        List.of(),
        false,
        perPatch,
        request -> new Bundle(request, function.program()),
        (point, losses) -> ValueWriter.exact(point, pointType, classes::admit, losses),
        json -> ValueReader.exact(json, pointType, classes),
        json -> ValueReader.exact(json, resultType, classes));
  }

  static Mapping of(Script<?> script) {
    Source source =
        switch (script.language) {
          case Script.COMMAND -> new Source.Command(script.words);
          case Script.PYTHON ->
              new Source.Python(
                  script.words.get(0), requireNonNullElse(script.executable, "python3"));
          case Script.WOLFRAM ->
              new Source.Wolfram(
                  script.words.get(0),
                  script.words.subList(1, script.words.size()),
                  "wolfram",
                  script.executable);
          default -> new Source.Custom(script.words.get(0));
        };
    return new Mapping(
        source,
        script.init,
        script.spread,
        false,
        Bundle::new,
        ValueWriter::plain,
        json -> ValueReader.plain(json, Object.class),
        source instanceof Source.Command
            ? output -> new String(output, UTF_8)
            : json -> ValueReader.plain(json, script.resultType));
  }

  /** The new run, as the command line would draft it. */
  Job.Draft draft(Options options, CoreChoice cores, PointReader points, Cautions cautions) {
    FunctionRequest request =
        new FunctionRequest(
            source instanceof Source.Command command && options.shell != null
                ? new Source.Command(command.words(), options.shell)
                : source,
            init,
            spread,
            perPatch,
            Path.of("").toAbsolutePath().toString(),
            options.workdir,
            options.files,
            options.returns,
            options.environment);
    Bundle bundle = bundler.apply(request);
    Policy policy =
        new Policy(
            options.patchSize,
            options.fixedPatches,
            requireNonNullElse(options.duplicate, request.mayDuplicate()),
            options.retries,
            options.timeoutMillis,
            null,
            options.recycle,
            options.waitMillis,
            options.warm,
            null);
    List<String> inputs =
        bundle.originals().stream().map(file -> file.toAbsolutePath().toString()).toList();
    return new Job.Draft(
        options.name,
        options.seed != null ? options.seed : Job.randomSeed(),
        new RunOptions(request, policy, cores, OutputChoice.DEFAULT, inputs),
        bundle,
        new PointSource.Listed(points),
        false,
        cautions);
  }
}
