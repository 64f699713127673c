package mapcore.producer.cli.flags;

import java.nio.file.Files;
import java.nio.file.Path;
import mapcore.common.Fault;
import mapcore.producer.ssh.LaunchOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that reaches hosts. */
public final class LaunchFlags {
  @Option(
      names = "--ssh-config",
      paramLabel = "FILE",
      description = "SSH configuration (default: ~/.ssh/config).")
  private @Nullable Path sshConfig;

  @Option(
      names = "--launcher",
      paramLabel = "TEMPLATE",
      description =
          "Reach hosts with this command, as in 'ssh {host}'. The remote command is appended as one argument.")
  private @Nullable String launcher;

  @Option(
      names = "--remote-java",
      paramLabel = "PATH",
      description = "Java 17 or later on the hosts (default: java on the login PATH).")
  private @Nullable String remoteJava;

  @Option(
      names = "--remote-setup",
      paramLabel = "CMD",
      description = "Run on each host before Java starts, as in 'module load java'.")
  private @Nullable String remoteSetup;

  @Option(
      names = "--nice",
      paramLabel = "N",
      description = "Niceness of consumers (default: 19 on remote hosts).")
  private @Nullable Integer nice;

  public LaunchOptions options() {
    if (sshConfig != null && (!Files.isReadable(sshConfig) || Files.isDirectory(sshConfig))) {
      throw Fault.badInput("--ssh-config " + sshConfig + ": not a readable file; check the path");
    }
    return new LaunchOptions(
        sshConfig == null ? null : sshConfig.toAbsolutePath().toString(),
        launcher,
        remoteJava,
        remoteSetup,
        nice);
  }
}
