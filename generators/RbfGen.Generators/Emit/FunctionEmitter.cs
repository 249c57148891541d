using RbfGen.Generators.Declarations;
using RbfGen.Generators.Symbolics;
using static System.FormattableString;
using static RbfGen.Generators.Emit.SourceWriter;

namespace RbfGen.Generators.Emit;

/// <summary>
/// Writes a formula and its partial derivatives as code on doubles: a nonlinear operator's Jacobian, or an exact
/// solution's derivatives.
/// </summary>
internal static class FunctionEmitter
{
    private const string Point = "global::RbfGen.Point p";
    private const string Partials = "global::System.Span<double> partials";

    public static string Operator(FunctionModel model)
    {
        Input[] fields = [.. model.Inputs.Where(input => input.IsField)];
        var source = new SourceWriter();
        source.Extend(model.Type, null, Services + "INonlinearOperator", () =>
        {
            source.Line(
                $"global::RbfGen.Op[] {Services}INonlinearOperator.Arguments() => new[] {{ "
                    + $"{string.Join(", ", fields.Select(field => field.Source))} }};"
            );
            source.Line();
            source.Block(
                $"double {Services}INonlinearOperator.Evaluate(global::System.ReadOnlySpan<double> u, "
                    + $"{Point}, {Partials})",
                () =>
                    Body(
                        source,
                        model,
                        fields,
                        input => input.IsField ? Invariant($"u[{Array.IndexOf(fields, input)}]") : input.Source,
                        value =>
                            [
                                .. fields.Select(
                                    (field, i) =>
                                        (
                                            Invariant($"partials[{i}] ="),
                                            Calculus.Derivative(value, Expr.Variable(field.Name))
                                        )
                                ),
                                ("return", value),
                            ]
                    )
            );
            OperatorEmitter.WriteConversions(source, model.Type.Name);
        });
        return source.ToString();
    }

    public static string Solution(FunctionModel model)
    {
        Input[] variables =
        [
            .. model.Inputs.Where(input => input.Variable is not null).OrderBy(input => input.Variable),
        ];

        // Each derivative is an earlier one's, along a variable that is not before that one's last.
        List<(int Parent, int Variable, int[] Orders)> derivatives =
        [
            (-1, 0, new int[1 + variables.Select(variable => variable.Variable!.Value).DefaultIfEmpty().Max()]),
        ];
        for (int i = 0; i < derivatives.Count && derivatives[i].Orders.Sum() < model.MaxOrder; i++)
        {
            for (int v = derivatives[i].Variable; v < variables.Length; v++)
            {
                Budget.Spend(1000);
                derivatives.Add(
                    (
                        i,
                        v,
                        [
                            .. derivatives[i]
                                .Orders.Select((order, place) => place == variables[v].Variable ? order + 1 : order),
                        ]
                    )
                );
            }
        }

        var source = new SourceWriter();
        source.Extend(model.Type, null, Services + "IExactSolution", () =>
        {
            source.Line(Invariant($"int {Services}IExactSolution.MaxOrder => {model.MaxOrder};"));
            source.Line(
                $"int[][] {Services}IExactSolution.Orders() => new[] {{ "
                    + $"{string.Join(", ", derivatives.Select(each => $"new[] {{ {string.Join(", ", each.Orders)} }}"))}"
                    + $" }};"
            );
            source.Line();
            source.Block($"void {Services}IExactSolution.Evaluate({Point}, {Partials})", () => Body(
                    source,
                    model,
                    variables,
                    input => input.Source,
                    value =>
                    {
                        List<Expr> all = [value];
                        derivatives
                            .Skip(1)
                            .ToList()
                            .ForEach(each =>
                                all.Add(
                                    Calculus.Derivative(all[each.Parent], Expr.Variable(variables[each.Variable].Name))
                                )
                            );
                        return [.. all.Select((each, i) => (Invariant($"partials[{i}] ="), each))];
                    }
                ));
            source.Line();
            source.Line("/// <summary>The formula with its derivatives.</summary>");
            source.Line(
                $"public static implicit operator global::RbfGen.ExactSolution({model.Type.Name} a) => "
                    + "global::RbfGen.ExactSolution.FromDeclaration(a);"
            );
        });
        return source.ToString();
    }

    /// <summary>Every condition makes a case, in which the formula is smooth.</summary>
    private static void Body(
        SourceWriter source,
        FunctionModel model,
        Input[] variables,
        Func<Input, string> read,
        Func<Expr, (string Target, Expr Value)[]> results
    )
    {
        source.Line("// " + model.Formula);
        source.Lines(model.Inputs.Select(input => $"double {input.Name} = {read(input)};"));
        List<KernelCase> cases = Lowering.FunctionCases(
            FormulaParser.ParseStored(model.Formula, model.Inputs.Select(input => input.Name))
        );
        for (int i = 0; i < cases.Count; i++)
        {
            void Case() =>
                source.Lines(
                    cases[i].Phi is not { } smooth
                        ?
                        [
                            $"throw {Services}Intrinsic.Refusal(\"{model.Type.Name} is not defined at \" + p "
                                + "+ \" for these values.\");",
                        ]
                        : Statements(
                            results(
                                Algebra.Rewrite(smooth.Innermost, node =>
                                    node.Kind == Kind.Symbol && variables.Any(each => each.Name == node.Name)
                                        ? Expr.Variable(node.Name)
                                        : null
                                )
                            )
                        )
                );
            if (cases.Count == 1)
            {
                Case();
            }
            else
            {
                source.Block(
                    i == cases.Count - 1
                        ? "else"
                        : $"{(i == 0 ? "" : "else ")}if ({string.Join(" && ", cases[i].Conditions.Select(CSharp))})",
                    Case
                );
            }
        }
    }

    /// <summary>A subexpression that is used twice becomes a local.</summary>
    private static List<string> Statements((string Target, Expr Value)[] results)
    {
        var uses = new Dictionary<Expr, int>();
        var locals = new Dictionary<Expr, Expr>();
        List<string> lines = [];
        void Count(Expr node)
        {
            uses[node] = uses.TryGetValue(node, out int before) ? before + 1 : 1;
            Array.ForEach(before == 0 ? node.Args : [], Count);
        }

        Expr Shared(Expr node)
        {
            if (node.Args.Length == 0 || locals.ContainsKey(node))
            {
                return node.Args.Length == 0 ? node : locals[node];
            }

            var written = new Expr(node.Kind, node.Name, node.Value, [.. node.Args.Select(Shared)]);
            if (uses[node] == 1)
            {
                return written;
            }

            lines.Add(Invariant($"double t{locals.Count} = {CSharp(Formula.From(written))};"));
            return locals[node] = Expr.Symbol(Invariant($"t{locals.Count}"));
        }

        Array.ForEach(results, result => Count(result.Value));
        foreach ((string target, Expr value) in results)
        {
            string text = CSharp(Formula.From(Shared(value)));
            lines.Add($"{target} {text};");
        }

        return lines;
    }

    private static string CSharp(Formula formula) => FormulaPrinter.CSharp(formula, name => name);
}
