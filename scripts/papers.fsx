// Runs the scripts in scripts/papers, and writes their tables to docs/papers.md. Give numbers, such as 001, to run only
// those. The exit status is 0 only if every one passes.
#load "build.fsx"
#load "rbfgen.fsx"

open System
open System.Diagnostics
open System.IO
open System.Text.RegularExpressions

let page: string = Path.Combine(__SOURCE_DIRECTORY__, "..", "docs", "papers.md")

/// The introduction, and then a section for each paper.
let sections: string[] =
    Regex.Split(File.ReadAllText page, "^(?=## )", RegexOptions.Multiline)

let number (script: string) : string = Path.GetFileName(script).Split('-')[0]

/// A script's section, whose title and text are its opening comment, and whether it passed.
let run (script: string) : string * bool =
    let comment =
        File.ReadLines script
        |> Seq.takeWhile _.StartsWith("//")
        |> Seq.map _.Substring(3)
        |> List.ofSeq

    let clock = Stopwatch.StartNew()

    use child =
        Process.Start(ProcessStartInfo("dotnet", [ "fsi"; script ], RedirectStandardOutput = true))

    let table = child.StandardOutput.ReadToEnd()
    child.WaitForExit()
    let verdict = if child.ExitCode = 0 then "pass" else "FAIL"
    printfn "%s %s: %s in %.0f s\n%s" (number script) comment.Head verdict clock.Elapsed.TotalSeconds table

    let text, rows =
        String.concat "\n" comment.Tail, Regex.Replace(Regex.Replace(table.Trim(), " +", " "), "-{3,}", "---")

    $"## {number script} {comment.Head}\n\n{text}\n\n{rows}\n\n", child.ExitCode = 0

let scripts: string list =
    [
        for script in Array.sort (Directory.GetFiles(Path.Combine(__SOURCE_DIRECTORY__, "papers"), "*.fsx")) do
            if
                arguments.Length = 0
                || Array.exists (fun (given: string) -> given = number script || given = (number script)[..2]) arguments
            then
                script
    ]

if scripts.Length < (Array.distinct arguments).Length then
    eprintfn "error: give numbers that begin the names in scripts/papers, such as 001, or none to run all."
    exit 2

let results: (string * bool) list = List.map run scripts

let all: string list =
    List.map fst results
    @ [ for section in sections[1..] -> section.TrimEnd() + "\n\n" ]
    |> List.distinctBy (fun section -> section.Split(' ')[1])
    |> List.sort

File.WriteAllText(page + ".new", (sections[0] + String.concat "" all).TrimEnd() + "\n")
File.Move(page + ".new", page, true)
exit (if List.forall snd results then 0 else 1)
