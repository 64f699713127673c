package mapcore.producer.fleet;

import java.util.List;
import mapcore.common.pipe.Setup;
import mapcore.producer.launch.LaunchRequest;

/** A launch as a fleet remembers it, with the cores that have not been removed. */
record SavedLaunch(LaunchRequest request, List<Setup.CoreSetup> cores) {}
