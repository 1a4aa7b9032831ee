package main

import (
	"fmt"

	"example.com/lockfree/internal/tool/starter"
)

type newCommand struct {
	Dir    string `arg:"" help:"The directory to create, such as ./mymap."`
	Source string `type:"existingdir" placeholder:"CLONE" help:"A clone of this module. By default, the one that the current directory is in or requires, or else the source that compare carries."`
}

func (n *newCommand) Run(c *console) error {
	if err := starter.Create(c.ctx, n.Dir, n.Source); err != nil {
		return err
	}
	_, err := fmt.Fprintf(c.stdout, "Wrote a starter map to %s. Edit map.go, and then, in that directory:\n\n"+
		"\tgo test\n\tcompare check .\n\tcompare run --with .\n", n.Dir)
	return err
}
