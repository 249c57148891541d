using RbfGen.Generators.Declarations;
using RbfGen.Generators.Symbolics;
using static RbfGen.Generators.Emit.SourceWriter;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class writes a kernel's file: the part that makes the user's type an IKernel, then a ladder for each case and
/// table.
/// </summary>
internal static class KernelEmitter
{
    private const int SourceOrder = 2;

    public static string Emit(KernelModel kernel)
    {
        string[] names = [.. kernel.Parameters.Select(parameter => parameter.Name)];
        Formula formula = FormulaParser.ParseStored(kernel.Formula, [.. names, "r"]);
        var source = new SourceWriter();
        TypeShell type = kernel.Type;
        if (type.IsReachable)
        {
            source.Line($"[assembly: {Services}DeclaredKernel(typeof(global::{type.FullName}))]");
            source.Line();
        }

        string attribute = $"[{Services}KernelFormula({Helper("Cases")}.Formula, new string[] {{ {Quoted(names)} }})]";
        source.Extend(type, attribute, "global::RbfGen.IKernel", () => WriteInterface(source, kernel));
        source.Helpers(() =>
        {
            string traits = formula.Head == Formula.Solve ? " { IsParticularSolution = true }" : "";
            WriteCases(source, kernel, formula, "", traits);

            // The derivatives share a budget of their own, so that they cannot cost the kernel its code.
            Budget.Renew();
            foreach (int parameter in Differentiated(kernel))
            {
                WriteSlope(source, kernel, formula, parameter);
            }
        });
        return source.ToString();
    }

    /// <summary>Formulas and names hold only identifiers, digits and operators, so they need no escaping.</summary>
    private static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"\"{name}\""));

    private static IEnumerable<int> Differentiated(KernelModel kernel) =>
        Enumerable
            .Range(0, kernel.HasSlopes ? kernel.Parameters.Count : 0)
            .Where(i => kernel.Parameters[i].Type is "double" or "float");

    private static void WriteInterface(SourceWriter source, KernelModel kernel)
    {
        string name = kernel.Type.Name;
        int count = kernel.Parameters.Count;
        string members = string.Join(", ", kernel.Parameters.Select(parameter => "this." + parameter.Member));
        string values = $"new double[] {{ {members} }}";
        string arguments = string.Join(", ", kernel.Parameters.Select((parameter, i) => $"({parameter.Type})p[{i}]"));
        string refusal = $"{Services}Intrinsic.Refusal(\"The kernel {name} takes {count} parameter(s).\")";

        source.Line($"{Services}KernelCode global::RbfGen.IKernel.CreateCode() => {Helper("Cases")}.Create({values});");
        source.Line("global::RbfGen.IKernel global::RbfGen.IKernel.WithParameters(double[] p) =>");
        source.Line($"    p.Length == {count} ? new {name}({arguments}) : throw {refusal};");
        if (Differentiated(kernel).Any())
        {
            source.Block($"{Services}KernelCode? global::RbfGen.IKernel.CreateSlopeCode(int parameter)", () =>
            {
                source.Lines(
                    Differentiated(kernel)
                        .Select(i => $"if (parameter == {i}) return {Helper($"CasesSlope{i}_")}.Create({values});")
                );
                source.Line("return null;");
            });
        }
    }

    /// <summary>
    /// Writes the derivative in one parameter as a kernel of its own, or the reason why there is none.
    /// </summary>
    private static void WriteSlope(SourceWriter source, KernelModel kernel, Formula phi, int parameter)
    {
        string name = kernel.Parameters[parameter].Name;
        string suffix = $"Slope{parameter}_";
        string traits = $" {{ SlopeOf = Cases.Declaration, SlopeParameter = {parameter} }}";
        SourceWriter attempt = source.Branch();
        try
        {
            attempt.Line();
            attempt.Line($"// ---- The derivative in {name} ----");
            WriteCases(attempt, kernel, ParameterCalculus.SlopeOf(phi, name), suffix, traits);
            source.Merge(attempt);
        }
        catch (FormulaException fault)
        {
            string message = $"The kernel {kernel.Type.Name} has no generated derivative in {name}: {fault.Message}.";
            string literal = Microsoft.CodeAnalysis.CSharp.SymbolDisplay.FormatLiteral(message, quote: true);
            source.Line();
            source.Block($"file static class Cases{suffix}", () =>
                source.Line($"public static KernelCode Create(double[] p) => throw Intrinsic.Refusal({literal});")
            );
        }
    }

    /// <summary>
    /// Writes the class that chooses a formula's case from the parameters, and the code of each case.
    /// </summary>
    private static void WriteCases(
        SourceWriter source,
        KernelModel kernel,
        Formula formula,
        string suffix,
        string traits
    )
    {
        string[] names = [.. kernel.Parameters.Select(parameter => parameter.Name)];
        List<KernelCase> cases = Lowering.Cases(formula);
        string text = suffix.Length == 0 ? kernel.Formula : FormulaPrinter.Text(formula);

        // The last case needs no test.
        string Selection(KernelCase own, int i)
        {
            string tests = string.Join(" && ", own.Conditions.Select(test => CodeEmitter.Scalar(test, names)));
            string creation = Creation(own, $"{suffix}{i}");
            return i == cases.Count - 1 ? creation : $"if ({tests}) {creation}";
        }

        source.Line();
        source.Block($"file static class Cases{suffix}", () =>
        {
            source.Line($"public const string Formula = \"{text}\";");
            source.Line(
                $"public static readonly KernelDeclaration Declaration = new(\"{kernel.Type.FullName}\", Formula, "
                    + $"[{Quoted(names)}], maxOrder: {kernel.MaxOrder}){traits};"
            );
            source.Line();
            source.Block("public static KernelCode Create(double[] p)", () => source.Lines(cases.Select(Selection)));
        });

        bool solves = formula.Nodes().Any(node => node.Head == Formula.Solve);
        for (int i = 0; i < cases.Count; i++)
        {
            WriteCase(source, cases[i], $"{suffix}{i}", names, kernel.MaxOrder, solves);
            WriteCase(source, cases[i].WithGuards, $"{suffix}{i}Guarded", names, kernel.MaxOrder, solves);
        }
    }

    private static string Creation(KernelCase kernelCase, string index) =>
        kernelCase switch
        {
            { Phi: null } => "throw Declaration.Refuse(p);",
            { WithGuards.Phi: not null } =>
                $"return Guards.Choose(new Code{index}(Declaration, p), new Code{index}Guarded(Declaration, p));",
            _ => $"return new Code{index}(Declaration, p);",
        };

    private static void WriteCase(
        SourceWriter source,
        KernelCase? kernelCase,
        string index,
        string[] names,
        int maxOrder,
        bool solves
    )
    {
        if (kernelCase?.Phi is null)
        {
            return;
        }

        string[] tables =
        [
            .. kernelCase.Equations.Select(
                (equation, j) =>
                    $"new(new Code{index}Source{j}(declaration, p), {equation.Dimension}, "
                    + $"{Lambda(equation.Lambda, names)})"
            ),
        ];
        source.Line();
        if (solves)
        {
            string route = tables.Length == 0 ? "closed form" : "a series near r = 0, and Chebyshev tables beyond";
            source.Line($"// Particular solution: {route}.");
        }

        var emitter = new CodeEmitter(kernelCase.Phi, names, maxOrder) { ExpandsOnSphere = true };
        emitter.Write(source, index, tables, kernelCase.DeclaredAtZero);
        for (int j = 0; j < kernelCase.Equations.Count; j++)
        {
            source.Line();
            new CodeEmitter(kernelCase.Equations[j].Source, names, SourceOrder).Write(
                source,
                $"{index}Source{j}",
                tables,
                null
            );
        }
    }

    /// <summary>
    /// Returns the sign of lambda and the wave number, whose square the runtime then takes without rounding.
    /// </summary>
    private static string Lambda(Expr lambda, string[] names)
    {
        int sign = lambda.IsZero ? 0 : lambda.Coefficient.Sign;
        return FormattableString.Invariant(
            $"{sign}, {CodeEmitter.Scalar(Formula.From(Algebra.Sqrt(sign * lambda)), names)}"
        );
    }
}
