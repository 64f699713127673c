package mapcore.producer.fleet;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import mapcore.common.Fault;
import mapcore.common.ProcessIdentity;
import mapcore.common.files.Directories;
import mapcore.common.pipe.Setup;
import mapcore.common.value.Json;
import mapcore.producer.broker.BrokerChoice;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;

/**
 * What is kept of a named fleet between commands, in a file that only its owner can read.
 *
 * @param broker null for the embedded one
 * @param running false after {@code fleet stop}
 * @param supervisor null if none was started, as for a fleet of direct cores
 */
record FleetFile(
    @Nullable BrokerChoice broker,
    List<SavedLaunch> launches,
    int lastCoreId,
    boolean running,
    @Nullable Contact supervisor) {
  static final FleetFile NEW = new FleetFile(null, List.of(), 0, false, null);

  /** A supervisor listens on loopback, and serves those who know its token. */
  record Contact(ProcessIdentity process, int port, String token) {}

  static FleetFile read(Path file) {
    try {
      return Json.read(Files.readAllBytes(file), FleetFile.class);
    } catch (NoSuchFileException e) {
      return NEW;
    } catch (IOException e) {
      throw Fault.unavailable(file.toString(), e);
    } catch (JacksonException e) {
      throw Fault.badInput(file + ": damaged; delete it, and add the fleet's cores again");
    }
  }

  void write(Path file) {
    try {
      Directories.writeAtomically(file, Json.write(this));
    } catch (IOException e) {
      throw Fault.unavailable(file.toString(), e);
    }
  }

  Optional<Contact> liveSupervisor() {
    return Optional.ofNullable(supervisor).filter(contact -> contact.process().find().isPresent());
  }

  boolean hasDirectCores() {
    return launches.stream().anyMatch(saved -> saved.request().link() == Setup.Link.DETACHED);
  }

  FleetFile withLaunches(List<SavedLaunch> now, int lastId) {
    return new FleetFile(broker, now, lastId, running, supervisor);
  }

  FleetFile started(@Nullable BrokerChoice on, @Nullable Contact contact) {
    return new FleetFile(on, launches, lastCoreId, true, contact);
  }

  FleetFile stopped() {
    return new FleetFile(broker, launches, lastCoreId, false, null);
  }

  /** The saved cores, shown in this state. */
  List<CoreInfo> cores(String state) {
    return launches.stream()
        .flatMap(
            saved ->
                saved.cores().stream()
                    .map(core -> new CoreInfo(saved.request().hostName(), core.id(), state)))
        .toList();
  }

  FleetFile without(CorePattern pattern) {
    return withLaunches(
        launches.stream()
            .map(
                saved ->
                    new SavedLaunch(
                        saved.request(),
                        saved.cores().stream()
                            .filter(
                                core ->
                                    !pattern.matches(
                                        new CoreInfo(saved.request().hostName(), core.id(), "")))
                            .toList()))
            .filter(saved -> !saved.cores().isEmpty())
            .toList(),
        lastCoreId);
  }
}
