package mapcore.common.function;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeName;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a kernel evaluates. The JSON form is part of the run store's format. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, include = JsonTypeInfo.As.WRAPPER_OBJECT)
public sealed interface Program {
  /** The name that {@code cores add --init LANGUAGE:CODE} uses for this kind of kernel. */
  String language();

  /** One word is a line for {@code sh}; several are a program and its arguments. */
  @JsonTypeName("command")
  record Command(List<String> words) implements Program {
    @Override
    public String language() {
      return "sh";
    }
  }

  /**
   * A Python function.
   *
   * @param root the master's folder that the shipped modules came from
   * @param file the shipped file that holds the module, or null if the host has to import it
   */
  @JsonTypeName("python")
  record Python(String executable, String root, String module, @Nullable String file, String name)
      implements Program {
    @Override
    public String language() {
      return "python";
    }
  }

  /**
   * A Java function.
   *
   * @param target {@code CLASS[#METHOD]}; for a lambda, the class that it is written in
   * @param classPath shipped jars, in the order of their search
   * @param lambda null for a named method, whose points and results are plain JSON
   */
  @JsonTypeName("java")
  record Java(String target, List<String> classPath, @Nullable Lambda lambda) implements Program {
    /** A function object in a shipped file, and the names of its erased types. */
    public record Lambda(String file, String pointType, String resultType) {}

    @Override
    public String language() {
      return "java";
    }
  }

  /** A line for {@code sh} that starts a program which speaks the kernel protocol. */
  @JsonTypeName("kernel")
  record Custom(String command) implements Program {
    @Override
    public String language() {
      return "kernel";
    }
  }
}
