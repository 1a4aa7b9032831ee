// Other people's maps, for the checker's own tests. They have a module of their own so that
// the library does not depend on them.
module example.com/lockfree/harness/check/others

go 1.26.0

require (
	github.com/Workiva/go-datastructures v1.1.7
	github.com/alphadose/haxmap v1.4.0
	github.com/bytedance/gopkg v0.1.4
	github.com/orcaman/concurrent-map/v2 v2.0.1
	github.com/puzpuzpuz/xsync/v3 v3.5.1
	github.com/puzpuzpuz/xsync/v4 v4.5.0
)

require golang.org/x/exp v0.0.0-20221031165847-c99f073a8326 // indirect
