package mapcore.common;

import static java.util.Objects.requireNonNullElse;

import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/** A reason why MapCore cannot go on, worded for the user: subject, cause and next step. */
public final class Fault extends RuntimeException {
  private static final long serialVersionUID = 1;
  private final boolean badInput;

  private Fault(boolean badInput, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.badInput = badInput;
  }

  /** Wrong usage, bad input, or a function that cannot be loaded: trying again will not help. */
  public static Fault badInput(String message) {
    return new Fault(true, message, null);
  }

  /** As {@link #badInput(String)}, with the words of {@code cause} after the subject. */
  public static Fault badInput(String subject, Throwable cause) {
    return new Fault(true, subject + ": " + describe(cause), cause);
  }

  /** Something that the run needs is missing or broken; the run can be resumed. */
  public static Fault unavailable(String message) {
    return new Fault(false, message, null);
  }

  /** As {@link #unavailable(String)}, with the words of {@code cause} after the subject. */
  public static Fault unavailable(String subject, Throwable cause) {
    return new Fault(false, subject + ": " + describe(cause), cause);
  }

  public boolean isBadInput() {
    return badInput;
  }

  /** What went wrong, in words, without class names where that is possible. */
  public static String describe(Throwable error) {
    if (error instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (error instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (error instanceof FileAlreadyExistsException) {
      return "a file is in the way";
    }
    if (error instanceof UnknownHostException) {
      return "unknown host name";
    }
    if (error instanceof FileSystemException file && file.getReason() != null) {
      return file.getReason();
    }
    Throwable cause = error.getCause();
    if (cause != null && !(error instanceof Fault)) {
      return describe(cause);
    }
    return requireNonNullElse(error.getMessage(), error.getClass().getSimpleName());
  }
}
