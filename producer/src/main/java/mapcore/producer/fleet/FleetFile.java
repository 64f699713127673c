package mapcore.producer.fleet;

import java.util.List;
import java.util.Optional;
import mapcore.common.ProcessIdentity;
import mapcore.producer.broker.BrokerChoice;
import org.jspecify.annotations.Nullable;

/**
 * What is kept of a named fleet between commands, in a file that only its owner can read. Later
 * releases read it too, so its records only gain members.
 *
 * @param current what should be running; it is not if the supervisor has died, as in a reboot
 * @param saved what the last stop ended, until a start brings it back
 * @param supervisor null if none was started, as for a fleet of direct cores
 */
record FleetFile(Lineup current, Lineup saved, int lastCoreId, @Nullable Contact supervisor) {
  static final FleetFile NEW = new FleetFile(Lineup.EMPTY, Lineup.EMPTY, 0, null);

  /**
   * A supervisor listens on loopback, and serves those who know its token.
   *
   * @param owner the process with whose end it ends; or null
   * @param protocol the one that it and its consumers speak; 0 if it is too old to tell
   */
  record Contact(
      ProcessIdentity process,
      int port,
      String token,
      @Nullable ProcessIdentity owner,
      int protocol) {}

  Optional<Contact> liveSupervisor() {
    return Optional.ofNullable(supervisor).filter(contact -> contact.process().find().isPresent());
  }

  boolean runs() {
    return current.hasDirectCores() || liveSupervisor().isPresent();
  }

  /** Whether it runs, or would if its supervisor had not died. */
  boolean shouldRun() {
    return !current.isEmpty() || runs();
  }

  FleetFile started(@Nullable BrokerChoice on, @Nullable Contact contact) {
    return new FleetFile(new Lineup(on, current.launches()), saved, lastCoreId, contact);
  }

  FleetFile with(List<SavedLaunch> more, int lastId) {
    return new FleetFile(current.with(more), saved, lastId, supervisor);
  }

  FleetFile without(CorePattern pattern) {
    return new FleetFile(current.without(pattern), saved.without(pattern), lastCoreId, supervisor);
  }

  FleetFile restored() {
    return new FleetFile(current.with(saved.launches()), Lineup.EMPTY, lastCoreId, supervisor);
  }

  FleetFile stopped() {
    return new FleetFile(
        Lineup.EMPTY, current.isEmpty() && !saved.isEmpty() ? saved : current, lastCoreId, null);
  }
}
