package mapcore.consumer;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import mapcore.common.Threads;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import org.jspecify.annotations.Nullable;

/** Asks a master for shipped files and large patches. Thread-safe. */
final class Fetcher {
  /** A request is repeated when, for this long, not even a piece of an answer has come. */
  private static final long REPEAT_MILLIS = 10_000;

  private final Outbox outbox;
  private final Map<String, CompletableFuture<ToConsumer.Fetched>> awaited =
      new ConcurrentHashMap<>();
  private volatile long lastActivity;
  private volatile boolean closed;

  Fetcher(Outbox outbox) {
    this.outbox = outbox;
  }

  /** Waits for the content; null if the master no longer has it, or the call is over. */
  byte @Nullable [] fetch(String key) {
    CompletableFuture<ToConsumer.Fetched> answer =
        awaited.computeIfAbsent(key, k -> new CompletableFuture<>());
    if (closed) {
      return null;
    }
    lastActivity = Threads.now();
    outbox.post(new ToMaster.Fetch(key));
    return answer.join().content();
  }

  void received(ToConsumer.Fetched fetched) {
    CompletableFuture<ToConsumer.Fetched> answer = awaited.remove(fetched.key());
    if (answer != null) {
      answer.complete(fetched);
    }
  }

  void receiving() {
    lastActivity = Threads.now();
  }

  void repeatIfDue() {
    if (Threads.now() - lastActivity > REPEAT_MILLIS) {
      lastActivity = Threads.now();
      awaited.keySet().forEach(key -> outbox.post(new ToMaster.Fetch(key)));
    }
  }

  void close() {
    closed = true;
    awaited.keySet().forEach(key -> received(new ToConsumer.Fetched(key, null)));
  }
}
