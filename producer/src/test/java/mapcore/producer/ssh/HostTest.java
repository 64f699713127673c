package mapcore.producer.ssh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import mapcore.common.Fault;
import mapcore.common.value.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HostTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "pc1",
        "me@pc1.example.org:2222",
        "[::1]",
        "me@[fe80::1%eth0]:22",
        "a.b@ad.example@pc_1",
        "127.0.0.1"
      })
  void aHostPrintsAsItWasWritten(String text) {
    assertThat(Host.parse(text)).hasToString(text);
  }

  @Test
  void thePartsAreSeparated() {
    assertThat(HostCores.parse("8/me@[::1]:2222"))
        .isEqualTo(new HostCores(8, new Host("me", "::1", 2222)));
    assertThat(HostCores.parse("pc1")).isEqualTo(new HostCores(0, new Host(null, "pc1", 0)));
    assertThat(HostCores.parse("2/:")).isEqualTo(new HostCores(2, null)).hasToString("2/:");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "-oProxyCommand=x",
        "-l@pc",
        "a b",
        "a;b",
        "$(x)",
        "a'b",
        "pc\n",
        "@pc",
        "me@",
        "pc:",
        "pc:0",
        "pc:65536",
        "pc:ssh",
        "::1",
        "[::1",
        "0/pc",
        "x/pc",
        "/pc",
        "1025/pc",
        "2/3/pc",
        "2/"
      })
  void optionsShellSyntaxAndSlipsAreRefused(String text) {
    assertThatThrownBy(() -> HostCores.parse(text))
        .isInstanceOfSatisfying(Fault.class, fault -> assertThat(fault.isBadInput()).isTrue());
  }

  @Test
  void launchOptionsSurviveJsonAndFallBackFieldByField() {
    LaunchOptions stored =
        Json.read(
            Json.write(new LaunchOptions("/c", null, "/java", "setup", 5)), LaunchOptions.class);
    assertThat(new LaunchOptions(null, "ssh {host}", null, null, 0).orElse(stored))
        .isEqualTo(new LaunchOptions("/c", "ssh {host}", "/java", "setup", 0));
  }
}
