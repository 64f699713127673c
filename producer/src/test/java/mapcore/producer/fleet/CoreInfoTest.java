package mapcore.producer.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import mapcore.producer.ssh.Host;
import org.junit.jupiter.api.Test;

class CoreInfoTest {
  @Test
  void aCoreIsCountedEitherInItsHostsLoadOrBesideItButNeverTwice() {
    List<CoreInfo> cores =
        List.of(
            new CoreInfo("alpha", 1, "idle"),
            new CoreInfo("alpha", 2, "starting"),
            new CoreInfo("alpha", 3, "busy"),
            new CoreInfo("beta", 4, "draining"),
            new CoreInfo("beta", 5, "lost"));
    assertThat(CoreInfo.unseenInLoad(cores))
        .isEqualTo(Map.of(Host.parse("alpha"), 2, Host.parse("beta"), 1));
  }
}
