(* What a Wolfram kernel has and Symja lacks, as far as the package and the tests need it. *)

System`$MaxLicenseProcesses = 2;
System`$LicenseProcesses = 1;
System`$MaxLicenseSubprocesses = 1;
System`$LicenseSubprocesses = 0;
System`DeleteContents;
System`$InstallationDirectory;

System`DeleteDirectory[folder_, _] := RunProcess[{"rm", "-r", folder}];
System`DirectoryName[file_, levels_] := Nest[
  StringTrim[RunProcess[{"dirname", #}]["StandardOutput"]] &, RunProcess[{"realpath", file}]["StandardOutput"] // StringTrim, levels];
System`Save;

BeginPackage["StandIn`"];
give;
Begin["`Private`"];

(* A message is given three times, unless General::stop is off. *)
given = 0;
give[text_] := If[++given <= 3 || Head[General::stop] === System`$Off, Print[text]];

rules[Hold[s_]] := Join[OwnValues[s], DownValues[s]];
used[expression_] := Select[Cases[expression, s_Symbol :> Hold[s], Infinity, Heads -> True], Context @@ # =!= "System`" &];
reached[symbols_] := Union[symbols, used[Map[rules, symbols]]];
assignment[rule_] := "SetDelayed @@ " <> ToString[Replace[Hold @@ rule, Hold[_[left_], right_] :> Hold[left, right]], InputForm] <> ";\n";

SetAttributes[Save, HoldRest];
Save[file_, symbols_] := With[{stream = OpenWrite[file, CharacterEncoding -> "ASCII"]},
  WriteString[stream, StringJoin[Map[assignment, Flatten[Map[rules, FixedPoint[reached, used[Hold[symbols]]]]]]]];
  Close[stream]];

End[];
EndPackage[];
