module RbfGen.Tests.ClusterTests

open System.IO
open System.Xml.Linq
open Expecto

let private passes (count: int) (folder: string) (name: string) =
    let status, text = Launch.ranks count folder name
    Expect.equal status 0 text

let private attributes (file: string) (element: string) (name: string) =
    [
        for each in XDocument.Load(file).Descendants element -> each.Attribute(name).Value
    ]

[<Tests>]
let tests =
    testSequenced
    <| testList
        "Ranks"
        [
            test "steady problems on two ranks are those of one process, and are written in pieces" {
                inFolder (fun path ->
                    passes 2 (path "") "steady"
                    Expect.equal (attributes (path "u.pvtu") "Piece" "Source") [ "u-0.vtu"; "u-1.vtu" ] "the pieces"

                    for name in attributes (path "u.pvtu") "PDataArray" "Name" do
                        Expect.contains (attributes (path "u-1.vtu") "DataArray" "Name") name "a piece's arrays")
            }

            slow
            <| test "so are runs in time, nodes from files and fits, on three" {
                inFolder (fun path ->
                    passes 3 (path "") "others"
                    Expect.contains (attributes (path "series.pvd") "DataSet" "file") "series-0002.pvtu" "the times")
            }

            slow
            <| test "a killed rank ends the job, and the resumed run is the uninterrupted one" {
                inFolder (fun path ->
                    Expect.notEqual (fst (Launch.ranks 2 (path "") "killed")) 0 "the status"
                    passes 2 (path "") "resumed")
            }

            test "an error on one rank ends all with its message" {
                let status, text = Launch.ranks 2 root "failing"
                Expect.equal status 2 text
                mentions [ "error on rank 1: The data of equation 1 is NaN" ] text
            }

            test "a rank may go on after the others have ended" {
                inFolder (fun path ->
                    passes 2 (path "") "lingering"
                    Expect.equal (File.ReadAllText(path "late.txt")) "written" "its file")
            }

            test "ranks share the processors, unless each is bound to its own" {
                for binding, sharers in [ "none", 2; "hwthread", 1 ] do
                    let _, text = Launch.launch binding 2 root "threads"

                    let counts =
                        System.Text.RegularExpressions.Regex.Match(text, @"(\d+) of (\d+) threads").Groups

                    Expect.equal (int counts[1].Value) (max 1 (int counts[2].Value / sharers)) text
            }

            test "in one process PETSc is another solver" { passes 1 root "alone" }

            test "a missing or broken PETSc is named, with the cure" {
                inFolder (fun path ->
                    Directory.CreateDirectory(path "broken/lib") |> ignore

                    for ending in [ "so"; "dylib" ] do
                        File.WriteAllText(path $"broken/lib/libpetsc.{ending}", "text")

                    for folder, words in [ path "", "micromamba create"; path "broken", "cannot be loaded" ] do
                        refuses<System.InvalidOperationException> [ folder; words ] (fun () ->
                            RbfGen.Petsc.Solver(folder = folder)))
            }
        ]
