module RbfGen.Tests.DiagnosticTests

open System
open System.IO
open Expecto
open Microsoft.CodeAnalysis
open Microsoft.CodeAnalysis.CSharp
open Microsoft.CodeAnalysis.Diagnostics
open RbfGen

let private header = "using System; using RbfGen;\n"

let private kernel (members: string) =
    $"[RadialKernel] partial record struct K(double Eps, int N) {{ {members} }}"

let private phi (body: string) =
    kernel $"double Phi(double r) => {body};"

let private operator (body: string) =
    $"[DifferentialOperator] partial record struct L(int N) {{ double Apply(Field u, Point p) => {body}; }}"

let private solution (arguments: string) (parameters: string) =
    $"[ParticularSolution<{arguments}] partial record struct S({parameters});"

let private generate (source: string) =
    let _, output, diagnostics =
        CSharpGeneratorDriver
            .Create(Generators.RbfGenerator())
            .RunGeneratorsAndUpdateCompilation(Roslyn.compilation "Test" [ header + source ])

    output, List.ofSeq diagnostics

/// These are the options by which MSBuild is known.
let private inProject =
    let options =
        { new AnalyzerConfigOptions() with
            member _.TryGetValue(key, value) =
                value <- "."
                key = "build_property.ProjectDir"
        }

    { new AnalyzerConfigOptionsProvider() with
        member _.GlobalOptions = options
        member _.GetOptions(_: SyntaxTree) = options
        member _.GetOptions(_: AdditionalText) = options
    }

/// The diagnostic, the text that it points at, and the declaration.
let private faults =
    [
        "RBF001", "K", "[RadialKernel] record struct K { double Phi(double r) => r; }"
        "RBF001", "K", "[RadialKernel] partial class K { double Phi(double r) => r; }"
        "RBF001", "Outer", "class Outer { " + phi "r" + " }"
        "RBF001", "K", "[RadialKernel] partial record struct K<T> { double Phi(double r) => r; }"
        "RBF002", "K", kernel ""
        "RBF002", "Phi", kernel "float Phi(float r) => r;"
        "RBF002", "Apply", "[DifferentialOperator] partial record struct L { double Apply(double u) => u; }"
        "RBF002", "Apply", "[NonlinearOperator] partial record struct N { double Apply(Point p, Field u) => u.Value; }"
        "RBF002", "Apply", "[NonlinearOperator] partial record struct N { double Apply(Field u, Point p) => p.X; }"
        "RBF002", "E", "[ExactSolution] partial record struct E { }"
        "RBF003", "p.Dimension", "[ExactSolution] partial record struct E { double Value(Point p) => p.Dimension; }"
        "RBF008", "[N]", "[ExactSolution] partial record struct E(int N) { double Value(Point p) => p[N]; }"
        "RBF003", "for", kernel "double Phi(double r) { for (int i = 0; i < 3; i++) r *= r; return r; }"
        "RBF003", "new[] { r }[0]", phi "1 + new[] { r }[0]"
        "RBF006", "C", kernel "static readonly double C = 1; static K() { C = 2; } double Phi(double r) => C * r;"
        "RBF003", "r ^ 2", phi "r ^ 2"
        "RBF004", "Random.Shared.NextDouble", phi "r * Random.Shared.NextDouble()"
        "RBF004", "Math.Floor(r)", phi "r + Math.Floor(r)"
        "RBF004", "Special.BesselK(r, 0.3)", phi "r * Special.BesselK(r, 0.3)"
        "RBF004", "Missing", phi "Missing(r)"
        "RBF005", "Math.Sin(r) < 0.5", phi "Math.Sin(r) < 0.5 ? r : 0"
        "RBF005", "Math.Abs(Math.Cos(r))", phi "2 * Math.Abs(Math.Cos(r))"
        "RBF005", "throw new Exception()", phi "r < 1 ? r : throw new Exception()"
        "RBF006", "Name", "[RadialKernel] partial record struct K(string Name) { double Phi(double r) => r; }"
        "RBF006", "scale", kernel "static double scale = 2; double Phi(double r) => scale * r;"
        "RBF006",
        "ParticularSolution<Gaussian>(Equation.Poisson, Dimension = 2)",
        solution "Gaussian>(Equation.Poisson, Dimension = 2)" ""
        "RBF007", "u.Value * u.D(1)", operator "u.Laplacian + u.Value * u.D(1)"
        "RBF007", "Math.Sin(u.Value)", operator "Math.Sin(u.Value)"
        "RBF007", "p.X", operator "u.Laplacian + p.X"
        "RBF007", "1 / u.Value", operator "1 / u.Value"
        "RBF008", "N", operator "u.D(N)"
        "RBF008",
        "RadialKernel(MaxOrder = 40)",
        "[RadialKernel(MaxOrder = 40)] partial record struct K { double Phi(double r) => r; }"
        "RBF008", "ParticularSolution<Cubic>(Equation.Poisson)", solution "Cubic>(Equation.Poisson)" ""
        "RBF008",
        "ParticularSolution<Cubic>(Equation.Helmholtz, Dimension = 2)",
        solution "Cubic>(Equation.Helmholtz, Dimension = 2)" ""
        "RBF009", "F(x)", kernel "double Phi(double r) => F(r); double F(double x) => x * F(x);"
        "RBF010", "r / (Eps - Eps)", phi "1 + r / (Eps - Eps)"
        "RBF010", "double.NaN", phi "r * double.NaN"
        "RBF011",
        "K",
        kernel (
            "double Phi(double r) { "
            + String.replicate 40 "r = Math.Sin(r) + r * r; "
            + "return r; }"
        )
        "RBF011", "K", phi (String.replicate 600 "Math.Sin(" + "r" + String(')', 600))
        "RBF011",
        "K",
        "[RadialKernel(MaxOrder = 16)] partial record struct K(double A, double B) { double Phi(double r) => Math.Sin(A * Math.Exp(Math.Cos(B * r) * Math.Log(2 + Math.Tan(r)))) * Math.Atan(Math.Sinh(r)); }"
    ]

/// Unusual declarations, each with its value at r = 0.5 for parameters that are all 2.
let private unusual =
    [
        kernel "double Phi(double r) => 1 / 2 + N / 3 + 1.0 / 4 * r + (N + 1) % 2;", 1.125
        kernel
            "const double Half = 1.0 / 2; double Twice => 2 * Eps; double Phi(double x) { double Sq(double y) => y * y * Half; var t = Sq(x); t *= Twice; t -= -x; return t; }",
        1.0
        kernel
            "double Phi(double r) { if (r < 0) throw new ArgumentException(); if (Eps * r > 3 || N == 7) return 0; else { return r is < 0.25 ? 9 : r; } }",
        0.5
        kernel "double Phi(double r) => r > 1e-12 ? Math.Log(Math.Max(r, 1e-300), 2) * r : 0;", -0.5
        kernel
            "double Phi(double r) => double.Exp(Math.Log(Math.E * r)) - Math.Pow(1 - Math.Min(r / Eps, 1), N) + 1e20 * 1e-20 + Math.Sqrt(r * r * Eps * Eps);",
        Math.E / 2.0 + 1.4375
        kernel "double Phi(double r) => 3;", 3.0
        "namespace A.@class { partial class Outer { [RadialKernel] private readonly partial record struct K(double r, double V, double @double, double pi) { double Phi(double s) => s * r + V * @double + pi * Math.PI; } } class Real {} class Code0 {} }",
        5.0 + 2.0 * Math.PI
    ]

[<Tests>]
let tests =
    testList
        "Generators.declarations"
        [
            for i, (id, token, source) in List.indexed faults do
                test $"{i}: {id} points at {token}" {
                    let output, diagnostics = generate source

                    Expect.equal
                        [
                            for each in diagnostics ->
                                each.Id,
                                (header + source)
                                    .Substring(each.Location.SourceSpan.Start, each.Location.SourceSpan.Length)
                        ]
                        [ id, token ]
                        $"%A{diagnostics}"

                    Expect.hasLength output.SyntaxTrees 1 "nothing is emitted"
                }

            test "a project without optimisation is told once, and still builds if warnings are errors" {
                let reported level warnings =
                    let source = header + phi "r" + (phi "r * r").Replace(" K(", " L(")
                    let compilation = Roslyn.compilation "Test" [ source ]

                    let options =
                        compilation.Options.WithOptimizationLevel(level).WithGeneralDiagnosticOption warnings

                    let driver =
                        CSharpGeneratorDriver.Create(Generators.RbfGenerator()).WithUpdatedAnalyzerConfigOptions
                            inProject

                    let result = driver.RunGenerators(compilation.WithOptions options).GetRunResult()
                    [ for each in result.Diagnostics -> each.Id, each.Severity ]

                Expect.equal
                    (reported OptimizationLevel.Debug ReportDiagnostic.Default)
                    [ "RBF012", DiagnosticSeverity.Warning ]
                    "Debug"

                Expect.equal
                    (reported OptimizationLevel.Debug ReportDiagnostic.Error)
                    [ "RBF012", DiagnosticSeverity.Info ]
                    "strict"

                Expect.isEmpty (reported OptimizationLevel.Release ReportDiagnostic.Default) "Release"
            }

            for i, (source, expected) in List.indexed unusual do
                test $"unusual declaration {i} compiles with no warning and means what C# means" {
                    let output, diagnostics = generate source
                    use image = new MemoryStream()

                    let noise =
                        Seq.append diagnostics (output.Emit image).Diagnostics
                        |> Seq.filter (fun each -> each.Severity >= DiagnosticSeverity.Warning)

                    Expect.isEmpty noise $"%A{List.ofSeq noise}"

                    let declared =
                        Reflection.Assembly.Load(image.ToArray()).GetTypes()
                        |> Array.find (fun kind -> kind.Name = "K")

                    let blank = Activator.CreateInstance declared :?> IKernel

                    agree
                        1e-15
                        "phi(0.5)"
                        [ expected ]
                        [
                            blank.WithParameters(Array.create (if i = unusual.Length - 1 then 4 else 2) 2.0).Value 0.5
                        ]
                }

            test "editing another file regenerates nothing, and editing a kernel regenerates that kernel alone" {
                let sources =
                    [
                        header + phi "Math.Exp(-Eps * r)"
                        header + operator "u.Value"
                        header + solution "Cubic>(Equation.Poisson, Dimension = 3)" ""
                        "class Other { }"
                    ]

                let before = Roslyn.compilation "Test" sources

                let options =
                    GeneratorDriverOptions(IncrementalGeneratorOutputKind.None, trackIncrementalGeneratorSteps = true)

                let driver =
                    CSharpGeneratorDriver
                        .Create([ Generators.RbfGenerator().AsSourceGenerator() ], driverOptions = options)
                        .RunGenerators
                        before

                let reasons (index: int) (text: string) =
                    let edited =
                        before.ReplaceSyntaxTree(
                            before.SyntaxTrees[index],
                            CSharpSyntaxTree.ParseText(text, path = $"Source{index}.cs")
                        )

                    let steps =
                        driver.RunGenerators(edited).GetRunResult().Results[0].TrackedSteps[Generators.RbfGenerator
                                                                                                .EmitStep]

                    List.sort
                        [
                            for step in steps do
                                for struct (_, reason) in step.Outputs -> string reason
                        ]

                Expect.equal
                    (reasons 3 "class Other { int field; }")
                    [ "Cached"; "Cached"; "Cached" ]
                    "an unrelated edit"

                Expect.isFalse
                    (reasons 0 ("// A new first line.\n" + string before.SyntaxTrees[0])
                     |> List.contains "Modified")
                    "an edit above the kernel"

                Expect.equal
                    (reasons 0 (header + phi "Math.Exp(-Eps * r * r)"))
                    [ "Cached"; "Cached"; "Modified" ]
                    "an edit of the kernel"
            }

            test "the manual lists every diagnostic" {
                let manual = File.ReadAllText(Path.Combine(root, "docs", "kernels.md"))

                for field in
                    typeof<Generators.RbfGenerator>
                        .Assembly.GetType("RbfGen.Generators.Declarations.Diagnostics")
                        .GetFields() do
                    mentions [ $"| {(field.GetValue null :?> DiagnosticDescriptor).Id} |" ] manual
            }
        ]
