/// The hosted compiler. Nothing else mentions its types, so a run that hits the cache never loads it.
module internal RbfGen.Roslyn

open System
open System.IO
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open Microsoft.CodeAnalysis
open Microsoft.CodeAnalysis.CSharp

let compilation (name: string) (sources: string list) : CSharpCompilation =
    let references: MetadataReference list =
        [
            for library in [ "System.Runtime.dll"; "System.Private.CoreLib.dll"; "System.Memory.dll" ] do
                MetadataReference.CreateFromFile(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), library))
            MetadataReference.CreateFromFile typeof<IKernel>.Assembly.Location
        ]

    let options =
        CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            optimizationLevel = OptimizationLevel.Release,
            deterministic = true
        )

    let trees =
        sources
        |> List.mapi (fun i source -> CSharpSyntaxTree.ParseText(source, path = $"Source{i}.cs"))

    CSharpCompilation.Create(name, trees, references, options)

let private refuse (diagnostics: Diagnostic seq) : unit =
    for error in
        diagnostics
        |> Seq.filter (fun diagnostic -> diagnostic.Severity = DiagnosticSeverity.Error) do
        raise (InputException $"{error.GetMessage Globalization.CultureInfo.InvariantCulture} ({error.Id}).")

let private generate (name: string) (declaration: string) : Compilation =
    let driver = CSharpGeneratorDriver.Create(Generators.RbfGenerator())

    let _, output, diagnostics =
        driver.RunGeneratorsAndUpdateCompilation(compilation name [ declaration ])

    refuse diagnostics
    output

/// The C# that the generator writes for a declaration.
[<MethodImpl(MethodImplOptions.NoInlining)>]
let generatedSource (declaration: string) : string =
    (generate "Source" declaration).SyntaxTrees
    |> Seq.skip 1
    |> Seq.map string
    |> String.concat "\n"

/// The assembly of a declaration and its generated code.
[<MethodImpl(MethodImplOptions.NoInlining)>]
let compile (name: string) (declaration: string) : byte[] =
    use image = new MemoryStream()
    refuse ((generate name declaration).Emit image).Diagnostics
    image.ToArray()
