// Runs the scripts in scripts/papers, and prints their tables. Give numbers, such as 001, to run only those. The exit
// status is 0 only if every figure is in its range, and no line of docs/papers.md claims more than its table shows.
#load "build.fsx"
#load "rbfgen.fsx"

open System.Diagnostics
open System.IO

let number (script: string) : string = Path.GetFileName(script).Split('-')[0]

let cells (row: string) : string[] = row.Split '|' |> Array.map _.Trim()

/// What the manual says of each paper: reproduced, better, or not reproduced.
let claims: Map<string, string> =
    File.ReadLines(Path.Combine(__SOURCE_DIRECTORY__, "..", "docs", "papers.md"))
    |> Seq.filter _.StartsWith("| 0")
    |> Seq.map (fun row -> (cells row).[1], (cells row).[3])
    |> Map

/// The strongest claim that a table supports. Rows that have only a bound of our own count for nothing.
let supported (table: string) : string =
    let count (result: string) =
        table.Split '\n' |> Seq.filter _.Contains($"| {result} ") |> Seq.length

    if count "short" > 0 || count "pass" + count "better" = 0 then
        "not reproduced"
    elif count "better" >= count "pass" / 2 && count "better" > 0 then
        "better"
    else
        "reproduced"

/// Runs a script, and tells whether all is well.
let run (script: string) : bool =
    let clock = Stopwatch.StartNew()

    use child =
        Process.Start(ProcessStartInfo("dotnet", [ "fsi"; script ], RedirectStandardOutput = true))

    let table = child.StandardOutput.ReadToEnd()
    child.WaitForExit()

    let strength (claim: string) =
        List.findIndex (fun (word: string) -> claim.StartsWith word) [ "not"; "reproduced"; "better" ]

    let claimed, found = claims[number script], supported table
    let isWell = child.ExitCode = 0 && strength claimed <= strength found

    let outcome =
        if isWell then
            claimed
        else
            $"FAIL (the manual: {claimed}; the table: {found})"

    printfn $"{Path.GetFileName script}: {outcome}, in %.0f{clock.Elapsed.TotalSeconds} s\n{table}"
    isWell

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

exit (if List.forall id (List.map run scripts) then 0 else 1)
