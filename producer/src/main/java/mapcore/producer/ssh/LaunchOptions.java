package mapcore.producer.ssh;

import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * How hosts are reached and consumers started on them. Null is "not given".
 *
 * @param sshConfig an absolute path, read in place of the user's and the system's configuration
 * @param launcher a command that replaces SSH; {@code {host}} and {@code {port}} are filled in
 * @param remoteJava the host's {@code java}, if not the one on its login PATH
 * @param remoteSetup a line for the host's shell, run after its profile
 * @param nice the niceness of consumers; 19 if not given
 */
public record LaunchOptions(
    @Nullable String sshConfig,
    @Nullable String launcher,
    @Nullable String remoteJava,
    @Nullable String remoteSetup,
    @Nullable Integer nice) {
  public static final LaunchOptions DEFAULT = new LaunchOptions(null, null, null, null, null);

  /** The lowest priority, which leaves a host to the person sitting at it. */
  public static final int NICEST = 19;

  public static final int LEAST_NICE = -20;

  public LaunchOptions {
    if (nice != null && (nice < LEAST_NICE || nice > NICEST)) {
      throw Fault.badInput("--nice " + nice + ": use " + LEAST_NICE + " to " + NICEST);
    }
    if (launcher != null && launcher.isBlank()) {
      throw Fault.badInput("--launcher is empty; give a command such as 'ssh {host}'");
    }
  }

  /** These options, with each one that is not given taken from {@code stored}. */
  public LaunchOptions orElse(LaunchOptions stored) {
    return new LaunchOptions(
        sshConfig != null ? sshConfig : stored.sshConfig,
        launcher != null ? launcher : stored.launcher,
        remoteJava != null ? remoteJava : stored.remoteJava,
        remoteSetup != null ? remoteSetup : stored.remoteSetup,
        nice != null ? nice : stored.nice);
  }
}
