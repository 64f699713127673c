package mapcore.producer.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import mapcore.common.message.CoreState;
import mapcore.producer.ssh.Host;
import org.junit.jupiter.api.Test;

class CoreInfoTest {
  @Test
  void aCoreIsCountedEitherInItsHostsLoadOrBesideItButNeverTwice() {
    List<CoreInfo> cores =
        List.of(
            new CoreInfo("alpha", 1, CoreState.IDLE),
            new CoreInfo("alpha", 2, CoreState.STARTING),
            new CoreInfo("alpha", 3, CoreState.BUSY),
            new CoreInfo("beta", 4, CoreState.DRAINING),
            new CoreInfo("beta", 5, CoreState.LOST));
    assertThat(CoreInfo.unseenInLoad(cores))
        .isEqualTo(Map.of(Host.parse("alpha"), 2, Host.parse("beta"), 1));
  }
}
