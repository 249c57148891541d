/// Holds the layout of docs/architecture.md, and the public surface of the F# package.
module RbfGen.Tests.DesignTests

open System
open System.IO
open System.Reflection
open System.Text.RegularExpressions
open Expecto
open Microsoft.CodeAnalysis
open Microsoft.CodeAnalysis.CSharp
open Microsoft.CodeAnalysis.CSharp.Syntax

let private runtime = Path.Combine(root, "runtime", "RbfGen")

/// In the order of the manual's table.
let private folders =
    let table =
        Regex.Match(
            File.ReadAllText(Path.Combine(root, "docs", "architecture.md")),
            "## The runtime's folders(.*?)\n## ",
            RegexOptions.Singleline
        )

    [
        for row in Regex.Matches(table.Value, @"^\| `(\w+)`", RegexOptions.Multiline) -> row.Groups[1].Value
    ]

let private layer (path: string) =
    List.tryFindIndex ((=) (Path.GetRelativePath(runtime, path).Split(Path.DirectorySeparatorChar)[0])) folders

/// Each name that stands for something that only a later folder declares.
let private upwardUses (extra: (string * string) list) =
    let sources =
        [
            for path in Directory.GetFiles(runtime, "*.cs", SearchOption.AllDirectories) do
                if
                    (layer path).IsSome
                    || path.EndsWith "GlobalUsings.cs"
                    || path.EndsWith "GlobalUsings.g.cs"
                then
                    path, File.ReadAllText path
        ]

    let trees =
        [
            for path, text in sources @ extra -> CSharpSyntaxTree.ParseText(text, path = path)
        ]

    let references =
        [
            for library in (AppContext.GetData "TRUSTED_PLATFORM_ASSEMBLIES" :?> string).Split Path.PathSeparator do
                if not (Path.GetFileName(library).StartsWith "RbfGen") then
                    MetadataReference.CreateFromFile library :> MetadataReference
        ]

    let compilation =
        CSharpCompilation.Create(
            "RbfGen",
            trees,
            references,
            CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe = true)
        )

    let usesIn (tree: SyntaxTree) =
        let model, own = compilation.GetSemanticModel(tree, false), layer tree.FilePath

        [|
            for node in tree.GetRoot().DescendantNodes() do
                if node :? SimpleNameSyntax || node :? BaseObjectCreationExpressionSyntax then
                    match model.GetSymbolInfo(node).Symbol with
                    | null
                    | :? INamespaceSymbol -> ()
                    | symbol ->
                        let homes =
                            [
                                for place in symbol.Locations do
                                    if place.IsInSource then
                                        layer place.SourceTree.FilePath
                            ]

                        if own.IsSome && not homes.IsEmpty && List.min homes > own then
                            $"{Path.GetRelativePath(runtime, tree.FilePath)} uses {symbol.Name}"
        |]

    Array.ofList trees |> Array.Parallel.collect usesIn |> Array.distinct

let private surface (assembly: Assembly) =
    [|
        for kind in assembly.ExportedTypes do
            for each in
                kind.GetMembers(
                    BindingFlags.Public
                    ||| BindingFlags.Static
                    ||| BindingFlags.Instance
                    ||| BindingFlags.DeclaredOnly
                ) do
                if each :? MethodBase then
                    Regex.Replace($"{kind.Name}: {each}", @"(\w+\.)+|`\d", "")
    |]
    |> Array.sortWith (fun a b -> String.CompareOrdinal(a, b))

[<Tests>]
let tests =
    testList
        "Design"
        [
            slow
            <| test "every folder uses only those before it" {
                let planted = Path.Combine("Points", "Planted.cs")

                Expect.equal
                    (Set [ for folder in Directory.GetDirectories runtime -> Path.GetFileName folder ]
                     - Set [ "bin"; "obj" ])
                    (Set folders)
                    "the manual lists them all"

                Expect.equal
                    (upwardUses
                        [
                            Path.Combine(runtime, planted), "namespace RbfGen; class Planted { Problem? problem; }"
                        ]
                     |> String.concat "\n")
                    $"{planted} uses Problem"
                    "only the planted use"
            }

            test "the core package brings no compiler, F#, plotting or MPI" {
                Expect.equal
                    (Set
                        [
                            for used in typeof<RbfGen.Op>.Assembly.GetReferencedAssemblies() do
                                if not (used.Name.StartsWith "System") then
                                    used.Name
                        ])
                    (Set [ "MathNet.Numerics"; "Sylvan.Data.Csv" ])
                    "its references"
            }

            // PublicApiAnalyzers does not read F#.
            test "the F# package has the members that are recorded, and no others" {
                let file = Path.Combine(root, "runtime", "RbfGen.Scripting", "PublicAPI.txt")
                let found = Set(surface (Assembly.Load "RbfGen.Scripting"))
                let recorded = Set(File.ReadAllLines file)
                Expect.isEmpty (recorded - found) $"a released member may not go: %A{recorded - found}"
                Expect.isEmpty (found - recorded) $"record these in {file}: %A{found - recorded}"
            }
        ]
