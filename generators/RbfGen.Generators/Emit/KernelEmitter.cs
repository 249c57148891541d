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
        List<KernelCase> cases = Lowering.Cases(formula);
        var source = new SourceWriter();
        TypeShell type = kernel.Type;

        // Formulas and names hold only identifiers, digits and operators, so they need no escaping.
        string quotedNames = string.Join(", ", names.Select(name => $"\"{name}\""));
        if (type.IsReachable)
        {
            source.Line($"[assembly: {Services}DeclaredKernel(typeof(global::{type.FullName}))]");
            source.Line();
        }

        string attribute = $"[{Services}KernelFormula({Helper("Cases")}.Formula, new string[] {{ {quotedNames} }})]";
        source.Extend(type, attribute, "global::RbfGen.IKernel", () => WriteInterface(source, kernel));

        void WriteSelection()
        {
            string traits = formula.Head == Formula.Solve ? " { IsParticularSolution = true }" : "";
            source.Line($"public const string Formula = \"{kernel.Formula}\";");
            source.Line(
                $"private static readonly KernelDeclaration Declaration = new(\"{type.FullName}\", Formula, "
                    + $"[{quotedNames}], maxOrder: {kernel.MaxOrder}){traits};"
            );
            source.Line();
            source.Block("public static KernelCode Create(double[] p)", () => source.Lines(cases.Select(Selection)));
        }

        // The last case needs no test.
        string Selection(KernelCase own, int i)
        {
            string tests = string.Join(" && ", own.Conditions.Select(test => CodeEmitter.Scalar(test, names)));
            return i == cases.Count - 1 ? Creation(own, i) : $"if ({tests}) {Creation(own, i)}";
        }

        source.Helpers(() =>
        {
            source.Line();
            source.Block("file static class Cases", WriteSelection);
            for (int i = 0; i < cases.Count; i++)
            {
                WriteCase(source, cases[i], $"{i}", names, kernel.MaxOrder);
                WriteCase(source, cases[i].WithGuards, $"{i}Guarded", names, kernel.MaxOrder);
            }
        });
        return source.ToString();
    }

    private static void WriteInterface(SourceWriter source, KernelModel kernel)
    {
        string name = kernel.Type.Name;
        int count = kernel.Parameters.Count;
        string values = string.Join(", ", kernel.Parameters.Select(parameter => "this." + parameter.Member));
        string arguments = string.Join(", ", kernel.Parameters.Select((parameter, i) => $"({parameter.Type})p[{i}]"));
        string refusal = $"{Services}Intrinsic.Refusal(\"The kernel {name} takes {count} parameter(s).\")";

        source.Line(
            $"{Services}KernelCode global::RbfGen.IKernel.CreateCode() => {Helper("Cases")}.Create(new "
                + $"double[] {{ {values} }});"
        );
        source.Line("global::RbfGen.IKernel global::RbfGen.IKernel.WithParameters(double[] p) =>");
        source.Line($"    p.Length == {count} ? new {name}({arguments}) : throw {refusal};");
    }

    private static string Creation(KernelCase kernelCase, int index) =>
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
        int maxOrder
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
        new CodeEmitter(kernelCase.Phi, names, maxOrder).Write(source, index, tables, kernelCase.DeclaredAtZero);
        for (int j = 0; j < kernelCase.Equations.Count; j++)
        {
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
