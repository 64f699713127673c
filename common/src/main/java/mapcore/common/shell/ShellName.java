package mapcore.common.shell;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The shell that a run asks for.
 *
 * @param stored what the run holds: {@code auto}, the user's path or name, or null in a run of
 *     release 0.1.0
 */
public record ShellName(@Nullable String stored) {
  /** MapCore picks {@code sh} or bash, so that the command means what it does in bash. */
  public static final ShellName AUTOMATIC = new ShellName("auto");

  /** Whether the run began in {@code /bin/sh} as it is, and so stays there. */
  public boolean isOriginal() {
    return stored == null;
  }

  /** The shell that the user named, or null. */
  public @Nullable String given() {
    return isAutomatic() ? null : stored;
  }

  public boolean isAutomatic() {
    return Objects.equals(stored, AUTOMATIC.stored);
  }

  public boolean isBash() {
    return is("bash.*");
  }

  public boolean isZsh() {
    return is("zsh.*");
  }

  public boolean isBusybox() {
    return is("busybox.*");
  }

  /** Whether it is known to speak another language than POSIX's. */
  public boolean isForeign() {
    return is("t?csh|bsd-csh|fish|nu|elvish|xonsh|pwsh|rc|es|(python|perl|ruby|node)[\\d.]*");
  }

  /** Whether it may evaluate any text that it takes as a number, as ksh and zsh do. */
  boolean isKornLike() {
    return given() != null && !is("(ba|da|a)sh.*|busybox.*");
  }

  private boolean is(String names) {
    return stored != null && stored.substring(stored.lastIndexOf('/') + 1).matches(names);
  }
}
