(* MultiCore`: Map on many machines, through the mapcore command. docs/wolfram.md describes it. *)

BeginPackage["MultiCore`"];

AddCore::usage = "AddCore[host] adds a core on host, and AddCore[host, \"subkernel\"] one on a sub-seat. AddCore[n] adds up to n free cores; n <= 0 takes all seats but |n|, and AddCore[n, m] treats sub-seats likewise. A further argument is evaluated in each new kernel.";
RemoveCore::usage = "RemoveCore[host] and RemoveCore[host[id]] remove the cores that match; both may be patterns.";
ListCore::usage = "ListCore[host] and ListCore[host[id]] list the cores that match; both may be patterns.";
MapCore::usage = "MapCore[f, points] is Map[f, points], evaluated by the cores. MapCore[f, points, n] starts with patches of n points.";
RemoteMap::usage = "RemoteMap[f, points] is what a core does with a patch. It may be redefined.";
RemoteMath::usage = "RemoteMath[host, opt] may be defined as a command that runs its next argument on host, such as \"ssh \" <> host.";
$FindCores::usage = "$FindCores is the command that prints a host's name for each free core.";
$MsgLevel::usage = "$MsgLevel, from 0 to 3, says how much is reported.";
$CoreID::usage = "$CoreID is the id of the last core added; on a core, its own id.";
$CallID::usage = "$CallID counts this kernel's calls of MapCore; on a core, it is the call being served.";
$ListPositions::usage = "$ListPositions, on a core, lists the positions of the points being evaluated.";
$ListSeeds::usage = "$ListSeeds, on a core, lists the seeds of the points being evaluated.";
$SublicenseFactor::usage = "$SublicenseFactor is the number of sub-seats that AddCore[n] takes for each seat.";
$AddCoreOptions::usage = "$AddCoreOptions lists further words for mapcore cores add.";
$MapCoreOptions::usage = "$MapCoreOptions lists further words for mapcore run.";

AddCore::link = "RemoteMath gives `1`, but should give only the login, such as \"ssh host\"; name the kernel with --wolfram-exe in $MapCoreOptions.";
MapCore::nocore = "There is no core, so this kernel evaluates the points itself; AddCore adds cores.";
MapCore::inert = "`1` came back unevaluated; is the function's name misspelt?";

Begin["`Private`"];

(* Loading the package again keeps the fleet, the counters and the user's settings. *)
If[!StringQ[fleet],
  program = FileNameJoin[{DirectoryName[$InputFileName, 4], "bin", "mapcore"}];
  fleet = "wolfram-" <> ToString[$ProcessID];
  started = False;
  $CoreID = $CallID = 0;
  $MsgLevel = 1;
  $SublicenseFactor = 4;
  $FindCores = "'" <> StringReplace[program, "'" -> "'\\''"] <> "' findcores";
  $AddCoreOptions = $MapCoreOptions = {};
  RemoteMap[f_, points_] := Map[f, points];
  plainMap = DownValues[RemoteMap]];

(* Mathematica puts its own libraries first on this path, which can break Java and ssh. *)
usersLibraries[] := With[{path = Environment["LD_LIBRARY_PATH"]},
  If[StringQ[path] && StringQ[$InstallationDirectory],
    With[{home = $InstallationDirectory <> "/"}, withLibraries[Select[StringSplit[path, ":"], StringFreeQ[# <> "/", home] &]]],
    {}]];
withLibraries[{}] := {"env", "-u", "LD_LIBRARY_PATH"};
withLibraries[folders_] := {"env", "LD_LIBRARY_PATH=" <> StringJoin[Riffle[folders, ":"]]};

(* Runs a command on this kernel's fleet. No shell reads the words. *)
command[verbs_List, words___] := With[{ended = RunProcess[Flatten[{usersLibraries[], program, verbs,
    "--fleet", fleet, "--msg-level", ToString[$MsgLevel], words}]]},
  If[StringTrim[ended["StandardError"]] =!= "", Print[StringTrim[ended["StandardError"]]]];
  ended];

cores[ended_] := If[ended["ExitCode"] === 0,
  Map[#["host"][#["id"]] &, ImportString[ended["StandardOutput"], "RawJSON"]],
  $Failed];

(* A core has not read this kernel's packages, so their symbols travel under their full names. *)
SetAttributes[spelledOut, HoldAll];
spelledOut[body_] := Block[{$ContextPath = {"System`", "Global`"}, $Context = "Global`"}, body];
text[value_] := spelledOut[ToString[value, InputForm, CharacterEncoding -> "ASCII"]];

(* Cores *)

SetAttributes[AddCore, HoldRest];
AddCore[host_String, kind_ /; literal[kind] === "subkernel", init___] := add[host, "-subkernel", Hold[{init}], "--subkernel", "--", host];
AddCore[host_String, init___] := add[host, "", Hold[{init}], "--", host];
AddCore[n_Integer, m_ /; IntegerQ[literal[m]], init___] := addFree[Hold[{init}], ToString[n], ToString[m]];
AddCore[n_Integer, init___] := addFree[Hold[{init}], ToString[n]];

(* The value of a constant or a variable. Anything else is init code, which must not run here. *)
SetAttributes[literal, HoldAll];
literal[value : (_Integer | _String | _Symbol)] := value;
literal[-value_Symbol] := -value;
literal[_] := None;

addFree[init_, counts__] := add["{host}", "", init, seats[], "--findcores", $FindCores, "--", counts];

(* Symja needs no seats, and the user's own --seats wins. *)
seats[] := If[MemberQ[$MapCoreOptions, "symja" | "--wolfram-engine=symja"], {}, {
  "--sublicense-factor", ToString[$SublicenseFactor],
  If[MemberQ[$AddCoreOptions, "--seats"], {}, {"--seats", "echo " <>
    free[$MaxLicenseProcesses - $LicenseProcesses] <> " " <> free[$MaxLicenseSubprocesses - $LicenseSubprocesses]}]}];
free[n_] := ToString[Which[IntegerQ[n], n, n === Infinity, 9999, True, 0]];

add[host_, opt_, init_, words__] := Module[{login = RemoteMath[host, opt], added},
  If[StringQ[login] && !StringFreeQ[login, "-mathlink" | "-wstp"], Message[AddCore::link, login]; Return[$Failed]];
  If[!started, started = Block[{$MsgLevel = 0}, command[{"fleet", "start"}, "--until", ToString[$ProcessID]]["ExitCode"] === 0]];
  If[!started, Return[$Failed]];
  added = cores[command[{"cores", "add"}, "--json", $AddCoreOptions,
    If[StringQ[login], {"--launcher", login}, {}],
    If[init === Hold[{}], {}, {"--init", "wolfram:ReleaseHold[" <> text[init] <> "]"}], words]];
  If[ListQ[added], $CoreID = Max[$CoreID, Map[First, added]]];
  added];

(* A host matches with or without its user. *)
ListCore[pattern_ : _] := If[started,
  Replace[cores[command[{"cores", "list"}, "--json"]], all_List :> Select[all, matches[pattern]]],
  {}];
matches[pattern_][host_[id_]] := With[{bare = StringReplace[host, RegularExpression["^.*@"] -> ""]},
  AnyTrue[{host[id], host, bare[id], bare}, MatchQ[#, pattern] &]];

RemoveCore[pattern_] := Replace[ListCore[pattern], chosen : {__} :> cores[command[{"cores", "remove"},
  "--json", "--", Map[Head[#] <> "[" <> ToString[First[#]] <> "]" &, chosen]]]];

(* Calls *)

(* These run on the cores. $CallID travels with the points, because a warm kernel serves only the same definition. *)
onePoint[{call_, point_}] := ($CallID = call; function[point]);
onePatch[pairs_] := ($CallID = pairs[[1, 1]]; RemoteMap[function, pairs[[All, 2]]]);

MapCore[f_, points_List, patchSize_Integer : 5] := (
  ++$CallID;
  Which[
    points === {}, {},
    !started || ListCore[] === {}, Message[MapCore::nocore];
      Block[{$ListPositions = Range[Length[points]]}, RemoteMap[f, points]],
    True, distribute[f, points, patchSize]]);
MapCore[f_, points_, rest___] /; !ListQ[points] := Which[
  AssociationQ[points], Replace[MapCore[f, Values[points], rest], results_List :> AssociationThread[Keys[points], results]],
  AtomQ[points], Map[f, points],
  True, Replace[MapCore[f, List @@ points, rest], results_List :> Head[points] @@ results]];

distribute[f_, points_, patchSize_] := Module[{folder = CreateDirectory[], file, stream, results, perPatch},
  file = FileNameJoin[{folder, #}] &;
  perPatch = DownValues[RemoteMap] =!= plainMap;
  results = CheckAbort[
    stream = OpenWrite[file["points.m"], CharacterEncoding -> "ASCII"];
    WriteString[stream, text[Map[{$CallID, #} &, points]]];
    Close[stream];
    (* The Block keeps this kernel's own counters out of the definition. *)
    Block[{function = f, $CoreID, $CallID, $ListPositions},
      spelledOut[Save[file["function.m"], {onePoint, onePatch}]]];
    If[command[{"run"}, "--warm", "--patch-size", ToString[patchSize], "--load", file["function.m"],
        "--wolfram", If[perPatch, {"MultiCore`Private`onePatch", "--per-patch"}, "MultiCore`Private`onePoint"],
        "-i", file["points.m"], "-o", file["results.m"], $MapCoreOptions]["ExitCode"] <= 1,
      Get[file["results.m"]],
      $Failed],
    $Aborted];
  DeleteDirectory[folder, DeleteContents -> True];
  If[results === $Aborted, Abort[]];
  If[MatchQ[f, _Symbol] && Context @@ {f} =!= "System`" && MatchQ[results, {__}] && Head[First[results]] === f,
    Message[MapCore::inert, First[results]]];
  results];

End[];
EndPackage[];
