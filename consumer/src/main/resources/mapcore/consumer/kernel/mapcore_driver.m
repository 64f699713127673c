(* The Wolfram Language kernel: loads a function and evaluates it for a consumer.
   Each request is a list on one line of stdin, and each reply a word and an InputForm on
   descriptor 4; WolframLines.java translates both. Symja runs this same file. *)

BeginPackage["MultiCore`"];

$CoreID::usage = "$CoreID identifies the core that this kernel evaluates for.";
$CallID::usage = "$CallID identifies the call that this kernel evaluates for.";
$ListPositions::usage = "$ListPositions lists the positions of the points being evaluated.";
$ListSeeds::usage = "$ListSeeds lists the seeds of the points being evaluated.";

Begin["`Kernel`"];

(* Closing is the documented way to flush. *)
send[line_String] := With[{stream = OpenWrite["/dev/fd/4", CharacterEncoding -> "UTF-8"]},
  WriteString[stream, line <> "\n"];
  Close[stream]];

text[value_] := ToString[value, InputForm];
error[parts__String] := "error " <> text[StringJoin[parts]];

(* No Abort or Throw of the user's may end the loop. *)
SetAttributes[guarded, HoldAll];
guarded[body_] := Replace[CheckAbort[Catch[Catch[finished[body]], _], aborted], {
  finished[reply_String] :> reply,
  aborted :> error["the evaluation was aborted"],
  _ :> error["a Throw was not caught"]}];

(* The user's own symbol that makes the function's result, as in f, f[p] and f[#, 2] &. *)
ownHead[held_Hold] := Replace[held, {
  Hold[s_Symbol] :> If[Context[s] === "System`", None, held],
  Hold[Function[___, body_]] :> ownHead[Hold[body]],
  Hold[head_[___]] :> ownHead[Hold[head]],
  _ :> None}];
defined[Hold[s_]] := Join[OwnValues[s], DownValues[s], SubValues[s], UpValues[s]] =!= {};

run[code_String] := ToExpression[code] =!= $Failed;
read[file_String] := Get[file] =!= $Failed;

answer[Hold[{"call", call_}]] := ($CallID = call["callId"]; $CoreID = call["coreId"]; None);

answer[Hold[{"init", settings_}]] := guarded[Which[
  !AllTrue[settings["coreInit"], run], error["the core's init code has a syntax error, or gave $Failed"],
  !AllTrue[settings["load"], read], error["a --load file has a syntax error, or gave $Failed"],
  !AllTrue[settings["init"], run], error["the --init code has a syntax error, or gave $Failed"],
  True, spread = settings["spread"]; adopt[ToExpression[settings["function"]]]]];

answer[Hold[{"point", position_, seed_, point_}]] := guarded[
  $ListPositions = {position};
  $ListSeeds = {seed};
  result[If[spread, function @@ fields[point], function[point]]]];

answer[Hold[{"patch", patch_}]] := guarded[With[{request = patch},
  $ListPositions = request["positions"];
  $ListSeeds = request["seeds"];
  result[Replace[function[request["points"]], {___, $Failed, ___} -> $Failed]]]];

answer[_] := error["the point is not one Wolfram Language expression"];

fields[point_] := Which[ListQ[point], point, AssociationQ[point], Values[point], True, {point}];

adopt[f_] := (
  function = f;
  named = ownHead[Hold[f]];
  known = named =!= None && defined[named];
  Which[
    f === $Failed, error["the function has a syntax error, or gave $Failed"],
    MatchQ[f, _String | _Integer | _Rational | _Real | _Complex | _List | _Plus | _Times | _Power | Null],
      error[text[f], " is not a function; give a name without arguments, or end a pure function with &"],
    named === None || known, "ready",
    Head[f] === Function, "ready " <> text[undefined[named] <> ", so the results hold it unevaluated"],
    True, error[undefined[named], "; check its spelling, or pass its file with --load"]]);

undefined[Hold[s_]] := text[s] <> " has no definition";

result[values___] := Replace[Hold[values], {
  Hold[$Failed | $Aborted] :> error["the function returned ", text[values]],
  Hold[value_] :> If[known && ownHead[Hold[value]] === named,
    error["no definition matches ", text[value], "; to keep such results, wrap the call in Identity"],
    "ok " <> text[value]],
  _ :> "ok Sequence @@ " <> text[{values}]}];

serve[] := Module[{line},
  send["mapcore 1"];
  While[StringQ[line = InputString[""]],
    Replace[answer[ToExpression[line, InputForm, Hold]], reply_String :> send[reply]]];
  Exit[0]];

End[];
EndPackage[];

(* Outside the package, so that the user's symbols are read into Global`. *)
MultiCore`Kernel`serve[];
