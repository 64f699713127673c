package mapcore.common.amqp;

import com.rabbitmq.client.Channel;
import com.rabbitmq.client.ShutdownSignalException;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.LinkedBlockingQueue;
import mapcore.common.Threads;

/**
 * Publishes on one channel, in order, from a thread of its own, so that a broker that has stopped
 * reading blocks no caller. It ends with its channel.
 */
final class Publisher {
  private record Letter(
      String exchange, String key, List<Wire.Piece> pieces, CompletableFuture<Boolean> confirmed) {}

  private final Channel channel;
  private final BlockingQueue<Letter> letters = new LinkedBlockingQueue<>();
  private final ConcurrentNavigableMap<Long, CompletableFuture<Boolean>> unconfirmed =
      new ConcurrentSkipListMap<>();

  Publisher(Channel channel) throws IOException {
    this.channel = channel;
    channel.confirmSelect();
    channel.addConfirmListener(
        (tag, multiple) -> settle(tag, multiple, true),
        (tag, multiple) -> settle(tag, multiple, false));
    Thread thread = Threads.start("publisher", this::run);
    channel.addShutdownListener(cause -> thread.interrupt());
  }

  /** Queues a message. The answer is whether the broker took it. */
  CompletableFuture<Boolean> publish(String exchange, String key, List<Wire.Piece> pieces) {
    Letter letter = new Letter(exchange, key, pieces, new CompletableFuture<>());
    letters.add(letter);
    if (!channel.isOpen()) {
      letter.confirmed().complete(false);
    }
    return letter.confirmed();
  }

  private void run() {
    try {
      while (true) {
        Letter letter = letters.take();
        unconfirmed.put(
            channel.getNextPublishSeqNo() + letter.pieces().size() - 1, letter.confirmed());
        for (Wire.Piece piece : letter.pieces()) {
          channel.basicPublish(letter.exchange(), letter.key(), piece.properties(), piece.body());
        }
      }
    } catch (IOException | ShutdownSignalException | InterruptedException e) {
      channel.getConnection().abort(0);
      settle(Long.MAX_VALUE, true, false);
      letters.forEach(letter -> letter.confirmed().complete(false));
    }
  }

  private void settle(long tag, boolean multiple, boolean taken) {
    Map<Long, CompletableFuture<Boolean>> settled =
        unconfirmed.subMap(multiple ? 0 : tag, true, tag, true);
    settled.values().forEach(confirmed -> confirmed.complete(taken));
    settled.clear();
  }
}
