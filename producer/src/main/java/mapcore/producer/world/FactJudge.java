package mapcore.producer.world;

import java.util.Optional;
import java.util.function.Consumer;
import mapcore.common.Caution;
import mapcore.common.world.Finding;
import mapcore.producer.store.FactTable;
import org.jspecify.annotations.Nullable;

/** Compares what a kernel says of itself with what the run knows. One thread owns it. */
final class FactJudge {
  private static final String MASTER = "the master";

  /** What mapcore_packages.py gives for a module that cannot be found. */
  private static final String MISSING = "none";

  private final FactTable known;
  private final Versions versions;
  private final Consumer<Caution> cautions;
  private final @Nullable Consumer<String> mended;

  /** A resubmit expects changed files, and tells {@code mended} of each instead. */
  FactJudge(
      FactTable known,
      Versions versions,
      Consumer<Caution> cautions,
      @Nullable Consumer<String> mended) {
    this.known = known;
    this.versions = versions;
    this.cautions = cautions;
    this.mended = mended;
  }

  void judge(String host, Finding.Fact fact) {
    String subject = fact.subject();
    FactTable.Known said = new FactTable.Known(fact.value(), host);
    Optional<FactTable.Known> earlier = known.find(fact.kind(), subject);
    if (earlier.isEmpty()) {
      // A local core has the master's interpreter, which need not be asked then.
      if (fact.kind() == Finding.Kind.VERSION && !fact.ofMaster()) {
        earlier =
            versions
                .of(subject)
                .filter(version -> !version.equals(MISSING))
                .map(version -> new FactTable.Known(version, MASTER));
      }
      known.put(fact.kind(), subject, earlier.orElse(said));
    }
    if (earlier.isPresent()) {
      compare(fact, earlier.get(), said);
    }
  }

  private void compare(Finding.Fact fact, FactTable.Known earlier, FactTable.Known said) {
    String subject = fact.subject();
    boolean same = earlier.value().equals(said.value());
    switch (fact.kind()) {
      case VERSION ->
          cautionIf(
              !same,
              describe(said, subject)
                  + (said.source().equals(earlier.source())
                      ? ", but earlier in the run "
                          + describe(earlier, subject).replaceFirst(" has ", " had ")
                      : ", but " + describe(earlier, subject)),
              "install one version everywhere, or choose it with --python-exe or --remote-setup");
      case FILE -> {
        if (!same && mended != null) {
          known.put(fact.kind(), subject, said);
          mended.accept(subject);
        } else if (!same) {
          cautions.accept(Finding.edited(subject));
        }
      }
      case DRAWS ->
          cautionIf(
              same,
              "points draw from "
                  + subject
                  + ", which is seeded once in each kernel, so their draws repeat",
              "seed it in the function with mapcore.seed, as in numpy.random.default_rng(mapcore.seed)");
      case TALLY ->
          cautionIf(
              same,
              "points change and read " + subject + ", of which each kernel has its own",
              "use mapcore.position, or pass what a point needs in the point");
      case DRAWN ->
          cautionIf(
              !same,
              subject + " is drawn as the module loads, so each kernel has another value",
              "seed its generator with a fixed number");
    }
  }

  private static String describe(FactTable.Known version, String subject) {
    return version.source()
        + " has "
        + (version.value().equals(MISSING) ? "no " + subject : subject + " " + version.value());
  }

  private void cautionIf(boolean due, String cause, String mend) {
    if (due) {
      cautions.accept(Caution.of(cause, mend));
    }
  }
}
