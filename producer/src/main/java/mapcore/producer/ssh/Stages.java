package mapcore.producer.ssh;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import mapcore.common.Fault;
import mapcore.common.Threads;
import org.jspecify.annotations.Nullable;

/** Waits for the stages of a {@link Dialogue}, and tells the user of one that is slow or fails. */
final class Stages {
  /** After this long in one stage, the user is told what the launch waits for. */
  private static final long SILENCE_MILLIS = 12_000;

  private final LaunchOptions options;
  private final Consumer<String> notices;

  Stages(LaunchOptions options, Consumer<String> notices) {
    this.options = options;
    this.notices = notices;
  }

  /** The host's next stage: empty if it ended, null if it was not reached in time. */
  @Nullable String next(Host host, Dialogue dialogue, long until) {
    String awaited = awaited(dialogue.stage());
    CompletableFuture<String> next = dialogue.next();
    try {
      String stage = dialogue.await(next, Math.min(until, Threads.now() + SILENCE_MILLIS));
      if (stage == null && Threads.now() < until) {
        notices.accept(host + ": still waiting for " + awaited);
        stage = dialogue.await(next, until);
      }
      return stage;
    } catch (InterruptedException e) {
      dialogue.abandon();
      Thread.currentThread().interrupt();
      throw stopped(host);
    }
  }

  private String awaited(String stage) {
    return switch (stage) {
      case "" -> options.launcher() == null ? "the login" : "the launcher";
      case "hello" -> "the login profile";
      case "setup" -> "--remote-setup";
      case "java" -> "java -version";
      default -> "the copy of the consumer's jar";
    };
  }

  Fault failure(Host host, Dialogue dialogue, CommandOutput output) {
    String stage = dialogue.stage();
    if (stage.startsWith("fail ")) {
      String words = CommandOutput.lastWords(output.err());
      return Fault.unavailable(
          host
              + ": "
              + CommandOutput.lastWords(stage.substring("fail ".length()))
              + (words.isEmpty() ? "" : " (its stderr: " + words + ")"));
    }
    String mend =
        switch (stage) {
          case "hello" ->
              "make the profile skip prompts, exit and exec in a shell that is not interactive";
          case "setup" -> "check that it works in sh on that host, and asks nothing";
          default -> "check the host's load, its disks and the link to it";
        };
    return Fault.unavailable(
        host + ": " + awaited(stage) + " failed (" + output.ending() + "); " + mend);
  }

  static Fault stopped(Host host) {
    return Fault.unavailable(host + ": the login was called off");
  }
}
