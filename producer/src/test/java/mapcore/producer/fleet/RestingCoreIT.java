package mapcore.producer.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Dialer;
import mapcore.common.amqp.Names;
import mapcore.common.amqp.WorkQueue;
import mapcore.common.function.Definition;
import mapcore.common.function.Program;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.Envelope;
import mapcore.common.message.Patch;
import mapcore.common.message.Rules;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.run.Notices;
import mapcore.producer.ssh.HostCores;
import mapcore.producer.ssh.LaunchOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real consumer, whose master is the test. The ledger's side is in its simulation. */
class RestingCoreIT implements Bus.Listener {
  private final String callId = Names.newId();
  private final List<CoreEvent> events = new CopyOnWriteArrayList<>();
  @TempDir Path work;
  private Bus bus;
  private volatile boolean answered;

  @Test
  void aCoreThatIsToldToRestLeavesTheQueueAfterItsPatchAndComesBack() throws IOException {
    try (OwnFleet fleet = OwnFleet.unnamed(null, Notices.NONE);
        Bus master = new Bus(new Dialer(fleet.broker(), null), callId, List.of(), this)) {
      fleet.add(List.of(LaunchRequest.of(new HostCores(1, null), LaunchOptions.DEFAULT)));
      bus = master;
      bus.connect();
      WorkQueue queue = new WorkQueue(bus, callId);
      queue.declare();
      for (long id = 1; id <= 2; id++) {
        queue
            .publish(new Patch(id, new long[] {id}, List.of(new byte[] {'0'}), 0, List.of(), false))
            .join();
      }
      String consumers = Names.consumersOf(fleet.name());
      send(consumers, new ToConsumer.Announce(true));
      Sandbox.until(() -> events.contains(new CoreEvent.Claimed(1, 1)));

      send(consumers, new ToConsumer.Rest(1, 100));
      // The answer shows that the order before it has arrived.
      send(consumers, new ToConsumer.RollCall());
      Sandbox.until(() -> answered);
      Files.createFile(work.resolve("go"));

      Sandbox.until(() -> events.contains(new CoreEvent.Claimed(1, 2)));
      assertThat(events)
          .filteredOn(event -> !(event instanceof CoreEvent.Progress))
          .containsExactly(
              new CoreEvent.Serving(1, true),
              new CoreEvent.Claimed(1, 1),
              new CoreEvent.Serving(1, false),
              new CoreEvent.Serving(1, true),
              new CoreEvent.Claimed(1, 2));
    }
  }

  @Override
  public void received(Envelope envelope) {
    String member = envelope.sender();
    String consumer = Names.peer(Envelope.consumerOf(member));
    if (envelope.message() instanceof ToMaster.Join) {
      Definition waitsForGo =
          new Definition(
              new Program.Command(List.of("until [ -e go ]; do sleep 0.05; done; echo {}")),
              List.of(),
              List.of(),
              false,
              false,
              List.of("1"),
              new Definition.Workplace(work.toString(), true, List.of(), List.of()));
      send(
          consumer,
          new ToConsumer.Welcome(
              member, List.of(1), waitsForGo, new Rules(0, 0, 0, 0, false, Map.of())));
    } else if (envelope.message() instanceof ToMaster.Heartbeat beat) {
      send(consumer, new ToConsumer.Receipt(member, beat, beat.lastReport()));
    } else if (envelope.message() instanceof ToMaster.Report report) {
      events.addAll(report.events());
    } else if (envelope.message() instanceof ToMaster.Present) {
      answered = true;
    }
  }

  private void send(String key, ToConsumer message) {
    bus.send(key, new Envelope(callId, callId, message));
  }
}
