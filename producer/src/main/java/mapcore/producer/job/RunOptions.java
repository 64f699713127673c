package mapcore.producer.job;

import java.util.List;
import mapcore.producer.function.FunctionRequest;
import mapcore.producer.output.OutputChoice;
import mapcore.producer.run.Policy;

/**
 * What a run remembers for {@code resume} and {@code resubmit}. Its JSON form is part of the run
 * store's format.
 *
 * @param inputs the absolute paths of the files that it was made from, which no output may replace
 */
public record RunOptions(
    FunctionRequest function,
    Policy policy,
    CoreChoice cores,
    OutputChoice output,
    List<String> inputs) {}
