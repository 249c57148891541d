module RbfGen.Tests.PaperTests

open System.IO
open System.Text.RegularExpressions
open Expecto

[<Tests>]
let tests =
    testList "Papers" << List.singleton << slow
    <| test "the quick cases of every script pass" {
        inFolder (fun path ->
            // One process loads them all, since each start of F# Interactive takes seconds.
            let scripts = Directory.GetFiles(Path.Combine(root, "scripts", "papers"), "*.fsx")
            File.WriteAllLines(path "all.fsx", [ for script in Array.sort scripts -> $"#load @\"{script}\"" ])

            let status, output, messages =
                dotnet (path "") [] [ "fsi"; "--nowarn:221"; "all.fsx"; "--quick" ]

            Expect.equal status 0 (output + messages)
            Expect.equal (Regex.Count(output, @"\| published")) scripts.Length "a table from each")
    }
