package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A Python function's files, modules, interpreter and packages, on a host that shares none. */
class PythonWorldIT extends EndToEnd {
  private String serial(String folder, String module, String points) {
    return sandbox
        .shell(
            "python3 -B -c \"import sys; sys.path[0] = __import__('os').path.abspath('%s'); import %s as m\nfor p in %s: print(m.f(p))\""
                .formatted(folder, module, points))
        .expect(0)
        .out();
  }

  @ParameterizedTest
  @CsvSource({".", "sub", "../outside"})
  void theScriptIsARealFileWithTheShippedFilesBesideIt(String folder) {
    sandbox.write(folder + "/corrections/a", "1");
    sandbox.write(folder + "/corrections/b", "20");
    sandbox.write(
        folder + "/scan.py",
        """
        from glob import glob
        from os.path import dirname, isfile
        def f(x):
            assert isfile(__file__)
            return x + sum(int(open(name).read()) for name in glob(dirname(__file__) + "/corrections/*"))
        """);

    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                onFar(1),
                "--python",
                folder + "/scan.py:f",
                "--file",
                folder + "/corrections",
                ":::",
                100)
            .expect(0);

    assertThat(run.out()).isEqualTo("121\n").isEqualTo(serial(folder, "scan", "[100]"));
    assertThat(run.cautions()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "len(glob.glob(os.path.dirname(__file__) + '/data/*')); data/a.txt",
        "len(list(pathlib.Path('data').glob('*.txt'))); data/a.txt",
        "os.path.exists(os.path.abspath('data/a.txt')); data/a.txt",
        "len(list(os.walk('data'))); data/a.txt",
        "subprocess.getoutput('cat data/a.txt | wc -c'); data/a.txt"
      })
  void aHostThatLacksWhatTheFunctionLooksForGivesNoResult(String expression, String file) {
    sandbox.write("data/a.txt", "1");
    sandbox.write(
        "scan.py", "import glob, os, pathlib, subprocess\ndef f(x): return " + expression);

    Sandbox.Ended run =
        sandbox.mapcore("run", onFar(1), "--python", "scan.py:f", ":::", 1).expect(3);

    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("far: left out, because it lacks " + file + ",");
  }

  @Test
  void modulesAreFoundByEveryRouteAndInPythonsOwnOrder() {
    assumeTrue(
        sandbox.shell("command -v cc && python3-config --includes").exit() == 0,
        "needs a C compiler and Python's headers");
    sandbox.write(
        "fast.c",
        """
        #include <Python.h>
        static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "fast", NULL, -1};
        PyMODINIT_FUNC PyInit_fast(void) {
          PyObject *made = PyModule_Create(&module);
          PyModule_AddIntConstant(made, "value", 7);
          return made;
        }
        """);
    sandbox
        .shell(
            "cc -shared -fPIC $(python3-config --includes) fast.c -o fast$(python3-config --extension-suffix)")
        .expect(0);
    sandbox.write("models/a.py", "value = 1");
    sandbox.write("pkg/__init__.py", "");
    sandbox.write("pkg/b.py", "from . import c\nvalue = c.value");
    sandbox.write("pkg/c.py", "value = 2");
    sandbox.write("twice.py", "value = -1");
    sandbox.write("lib/twice.py", "value = 3");
    sandbox.write("card.py", "value = 4");
    sandbox.write("signal.py", "value = 4");
    sandbox.write(
        "scan.py",
        """
        import importlib, importlib.util, os, pkgutil, runpy, sys
        here = os.path.dirname(__file__)
        sys.path.insert(0, here + "/lib")
        import fast, pkg, signal, twice
        assert signal.value == 4
        def f(name):
            spec = importlib.util.spec_from_file_location("other", here + "/card.py")
            other = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(other)
            found = [importlib.import_module(name).value, twice.value, other.value, fast.value]
            found += [runpy.run_path(here + "/card.py")["value"]]
            return "%s %s" % (found, [m.name for m in pkgutil.iter_modules(pkg.__path__)])
        """);
    String serial = serial(".", "scan", "['models.a', 'pkg.b']");

    for (List<String> cores : List.of(onFar(1), List.of("-j", "1"))) {
      Sandbox.Ended run =
          sandbox
              .mapcore("run", cores, "--python", "scan.py:f", ":::", "models.a", "pkg.b")
              .expect(0);
      assertThat(run.out()).isEqualTo(serial).startsWith("[1, 3, 4, 7, 4] ['b', 'c']\n[2,");
      assertThat(run.cautions()).isEmpty();
    }
  }

  @Test
  void aModuleThatOnlyFileShipsCanBeImportedAndTracebacksNameTheUsersFile() {
    sandbox.write("../lib/model.py", "def g(x):\n    return 6 // x\n");
    sandbox.write(
        "scan.py",
        "import sys\nsys.path.append('../lib')\nfrom model import g\ndef f(x): return g(x)");

    Sandbox.Ended run =
        sandbox
            .mapcore("run", onFar(1), "--python", "scan.py:f", "--file", "../lib", ":::", 2, 0)
            .expect(1);

    assertThat(run.out()).isEqualTo("3\n\n");
    assertThat(run.err())
        .contains("File \"" + sandbox.work() + "/scan.py\", line 4", "return 6 // x");
    assertThat(run.cautions()).isEmpty();
  }

  private void install(String venv, String module, String version) throws IOException {
    assumeTrue(
        sandbox.shell("python3 -m venv --without-pip " + venv).exit() == 0, "needs Python's venv");
    Path packages =
        Path.of(
            sandbox
                .shell(venv + "/bin/python3 -c 'import site; print(site.getsitepackages()[0])'")
                .out()
                .strip());
    Files.writeString(packages.resolve(module + ".py"), "value = '" + version + "'");
    Path record =
        Files.createDirectories(packages.resolve("its_project-" + version + ".dist-info"));
    Files.writeString(record.resolve("METADATA"), "Name: its-project\nVersion: " + version + "\n");
    Files.writeString(record.resolve("top_level.txt"), module + "\n");
  }

  private static final String OPTIONAL =
      """
      try:
          from tables3 import value
      except ImportError:
          value = "fallback"
      def f(x):
          assert x != 2
          return value
      """;

  @Test
  void anotherVersionOfAPackageOrNoneGetsACautionThatNamesBoth() throws IOException {
    install("venv", "tables3", "1.0");
    install(far().home() + "/venv", "tables3", "2.0");
    sandbox.write("scan.py", OPTIONAL);
    String run =
        ". venv/bin/activate; mapcore run -q "
            + String.join(" ", onFar(2))
            + " --python scan.py:f ";

    assertThat(
            sandbox
                .shell(run + "--remote-setup '. venv/bin/activate' ::: 1 3")
                .expect(0)
                .cautions())
        .singleElement(STRING)
        .startsWith("far has tables3 2.0, but the master has tables3 1.0; ");
    assertThat(sandbox.shell(run + "::: 1").expect(0).cautions())
        .singleElement(STRING)
        .startsWith("far has no tables3, but the master has tables3 1.0; ");
  }

  @Test
  void aRunKeepsItsVirtualenvWhenItIsResumedOutside() throws IOException {
    install("venv", "tables3", "1.0");
    sandbox.write("scan.py", OPTIONAL);
    String halting =
        ". venv/bin/activate; mapcore run -j 1 --halt 1 --fixed-patches --patch-size 1 ";

    sandbox
        .shell(
            halting
                + "--python scan.py:f --init 'import time; g = f; f = lambda x: (time.sleep(x == 3), g(x))[1]' ::: 1 2 3")
        .expect(1);
    Sandbox.Ended resumed = sandbox.mapcore("resume", "last", "--halt", 9).expect(1);
    assertThat(resumed.lines()).containsExactly("1.0", "", "1.0");
    assertThat(resumed.cautions()).isEmpty();

    sandbox.write("scan.py", OPTIONAL.replace("!= 2", ""));
    assertThat(sandbox.mapcore("resubmit", "last").expect(0).lines())
        .containsExactly("1.0", "1.0", "1.0");
  }

  @Test
  void aFleetThatWasStartedBeforeTheVirtualenvWasActivatedUsesIt() throws IOException {
    install("venv", "tables3", "1.0");
    sandbox.write("scan.py", OPTIONAL);
    sandbox.mapcore("cores", "add", viaSsh(), "1/:", "1/alpha").expect(0);
    String run = ". venv/bin/activate; mapcore run --patch-size 1 ";

    for (String function :
        List.of("--python scan.py:f", "python3 -c 'import scan; print(scan.value)'")) {
      Sandbox.Ended ended = sandbox.shell(run + function + " ::: 3 4 5 6").expect(0);
      assertThat(ended.lines()).containsExactly("1.0", "1.0", "1.0", "1.0");
      assertThat(ended.cautions()).isEmpty();
    }
  }

  @Test
  void aVariableThatTheFunctionReadsAndAHostLacksGetsACaution() {
    sandbox.set("CUT", "20").set("OWN", "x");
    sandbox.write(
        "scan.py",
        "import os\nos.environ['OWN'] = 'y'\ndef f(x): return os.getenv('CUT', '0') + os.environ['OWN'] + os.environ.get('UNSET', '')");
    List<Object> call = List.of("--python", "scan.py:f", ":::", 1);

    assertThat(sandbox.mapcore("run", onFar(1), call).expect(0).cautions())
        .containsExactly(
            "the function reads the variable CUT, which is not set on far; pass --env CUT");
    Sandbox.Ended mended = sandbox.mapcore("run", onFar(1), "--env", "CUT", call).expect(0);
    assertThat(mended.out()).isEqualTo("20y\n");
    assertThat(mended.cautions()).isEmpty();
  }

  @Test
  void anOrdinaryScientificFunctionRaisesNothing() {
    assumeTrue(
        sandbox.shell("python3 -c 'import scipy, pandas'").exit() == 0, "needs scipy and pandas");
    sandbox.write("table.csv", "x\n1\n2\n");
    sandbox.write("notes.txt", "");
    sandbox.write(
        "scan.py",
        """
        import os, tempfile, numpy, pandas, scipy.integrate, mapcore
        from pathlib import Path
        TABLE = pandas.read_csv(Path(__file__).resolve().parent / "table.csv")
        def f(x):
            with tempfile.TemporaryDirectory() as folder:
                numpy.savetxt(folder + "/t", TABLE)
                total = numpy.loadtxt(folder + "/t").sum()
            numpy.random.default_rng(mapcore.seed).normal()
            return round(scipy.integrate.quad(lambda t: t * total, 0, x)[0])
        """);

    Sandbox.Ended run =
        sandbox
            .mapcore("run", onFar(1), "--python", "scan.py:f", "--file", "table.csv", ":::", 2, 4)
            .expect(0);

    assertThat(run.lines()).containsExactly("6", "24");
    assertThat(run.cautions()).isEmpty();
  }
}
